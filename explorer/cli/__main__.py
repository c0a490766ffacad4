"""`python -m explorer.cli` is the exactdrift command."""

import sys

from explorer.cli import main

sys.exit(main())

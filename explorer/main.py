"""Panel runs this once for each visitor."""

from explorer.app import create_page

create_page().servable(title="exactdrift")

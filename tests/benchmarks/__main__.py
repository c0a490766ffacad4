"""Prints the tables of docs/performance.md. Name parts to run only those."""

import importlib
import sys

PARTS = ("samplers", "typed", "boundaries", "formulas", "page", "classroom", "upload")

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"Unknown part: {', '.join(unknown)}. The parts are {', '.join(PARTS)}.")
for part in sys.argv[1:] or PARTS:
    print(f"\n## {part}\n\n| Case | Measured | Target |\n|---|---|---|", flush=True)
    for row in importlib.import_module(f"tests.benchmarks.{part}").rows():
        print(f"| {' | '.join(row)} |", flush=True)

"""Long computations as generators that pause often, so that a caller can stop them or take turns."""

from collections.abc import Generator
from typing import TypeVar

Result = TypeVar("Result")
Work = Generator[None, None, Result]


def finish(work: Work[Result]) -> Result:
    """Run `work` to its end."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value

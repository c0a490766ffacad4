"""One exact path after another, built up by local slices, which can be stepped forwards and back."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from core.running import Work
from core.samplers import TracedSlice
from explorer.runs.totals import Reference

MOST_SLICES = 2000  # that are drawn of one path; they are narrower than a pixel by then
_REMEMBERED_PATHS = 50


@dataclass(frozen=True, eq=False)
class PathState:
    """A path with the first `shown` of its slices on the plot. `reference` is the law at T."""

    reference: Reference
    remark: str
    slices: tuple[TracedSlice, ...]
    is_cut: bool  # the path has more slices than are drawn
    number: int
    earlier_ends: tuple[tuple[float, float], ...]  # the times and places at which the paths before it ended
    shown: int = 1
    can_go_back: bool = True

    @property
    def is_complete(self) -> bool:
        return self.shown == len(self.slices)


class PathPlayback:
    """Has the moves of `ProposalPlayback`. A step adds one slice, or begins the next path."""

    def __init__(self, reference: Reference, remark: str, new_path: Callable[[], Iterator[TracedSlice]]) -> None:
        self._blank, self._new_path = PathState(reference, remark, (), False, 0, (), 0), new_path
        self._paths: deque[PathState] = deque(maxlen=_REMEMBERED_PATHS)
        self._undone: list[PathState] = []

    @property
    def state(self) -> PathState:
        return replace(self._paths[-1], can_go_back=len(self._paths) > 1 or self._paths[-1].shown > 1)

    def step(self) -> Work[None]:
        last = self._paths[-1] if self._paths else self._blank
        if not last.is_complete:
            self._paths[-1] = replace(last, shown=last.shown + 1)
        else:
            self._paths.append(self._undone.pop() if self._undone else (yield from self._after(last)))
        yield

    def back(self) -> Work[None]:
        last = self._paths[-1]
        if last.shown > 1:
            self._paths[-1] = replace(last, shown=last.shown - 1)
        elif len(self._paths) > 1:
            self._undone.append(self._paths.pop())
        yield

    def skip(self) -> Work[None]:
        """Finish this path, or draw the whole of the next one."""
        yield from self.step()
        self._paths[-1] = replace(self._paths[-1], shown=len(self._paths[-1].slices))

    def _after(self, last: PathState) -> Work[PathState]:
        slices: list[TracedSlice] = []
        for traced in self._new_path():
            slices.append(traced)
            if len(slices) > MOST_SLICES:
                break
            yield
        ended = [(each.end_time, each.end) for each in last.slices[-1:] if not last.is_cut]
        ends = (*last.earlier_ends, *ended)[-MOST_SLICES:]
        drawn, is_cut = tuple(slices[:MOST_SLICES]), len(slices) > MOST_SLICES
        return replace(last, slices=drawn, is_cut=is_cut, number=last.number + 1, earlier_ends=ends, shown=1)

"""The computation of the Cost map tab: two maps, filled in side by side."""

import time
from dataclasses import dataclass, replace

from core.studies import CostMap, CostPoint, PredictedCost, blank_maps, fill_map, predicted_cost
from explorer.runs.advice import Advice
from explorer.runs.fallback import NotThePapers, for_the_paper
from explorer.runs.pool import Frames
from explorer.settings.problem import Problem

_SECONDS_BETWEEN_FRAMES = 0.8  # four plots cost more to draw than a column costs to compute


@dataclass(frozen=True, eq=False)
class CostFrame:
    point: CostPoint
    here: PredictedCost
    maps: tuple[CostMap, ...]
    fallback: Advice | None


def _point(problem: Problem) -> CostPoint:
    return CostPoint(problem.sde(), problem.options)


def cost_frames(problem: Problem) -> Frames:
    # A hopeless equation has a cost too, and its maps show the way back.
    usable = yield from for_the_paper(problem, lambda asked: predicted_cost(_point(asked)))
    if isinstance(usable, NotThePapers):
        yield usable
        return
    point = _point(usable[0])
    frame = CostFrame(point, predicted_cost(point), blank_maps(point), usable[1])

    maps, fillings = list(frame.maps), [fill_map(blank) for blank in frame.maps]
    spent, drawn_at = [0.0] * len(maps), time.monotonic()
    while unfinished := [side for side, each in enumerate(maps) if not each.finished]:
        # Each gets equal time, so that a map whose cells are remembered does not wait for the other.
        side, began = min(unfinished, key=spent.__getitem__), time.monotonic()
        filled = next(fillings[side])
        maps[side] = filled or maps[side]
        spent[side] += time.monotonic() - began
        if filled and began - drawn_at > _SECONDS_BETWEEN_FRAMES:
            yield replace(frame, maps=tuple(maps))
            drawn_at = time.monotonic()
        yield None
    yield replace(frame, maps=tuple(maps))

"""The three acceptance ratios in words, for the gauges and the report."""

from dataclasses import dataclass

from core.running import Ratio
from explorer.runs.live_run import RunFrame
from explorer.settings.presets import Preset, preset_with_equation
from explorer.settings.problem import Problem

_MEANINGS = {
    "endpoint": "Gaussian tries that end a proposal.",
    "bridge": "Tries that join its skeleton.",
    "skeleton": "Whole proposals that survive.",
}
NAMES = tuple(_MEANINGS)


@dataclass(frozen=True)
class Reading:
    """`remark` says what the ratio means, or why there is none."""

    name: str
    ratio: Ratio
    remark: str
    published: str | None


def readings(frame: RunFrame) -> list[Reading]:
    preset = paper_preset(frame.problem)
    published = preset.published if preset else {}
    return [Reading(name, getattr(frame.acceptance, name), _remark(name, frame), published.get(name)) for name in NAMES]


def pooling(frame: RunFrame) -> str:
    slices = frame.forecast.slices
    if slices is None:
        return "The direct sampler has none of these steps. Choose Rejection under Advanced to see them."
    if slices > 1:
        return f"Pooled over {slices:,} slices. Predictions need one."
    return "One slice. A tick on a ring marks the predicted ratio."


def paper_preset(problem: Problem) -> Preset | None:
    """The preset whose published ratios apply. They do not depend on δ or n."""
    settings = problem.settings() | {"drift": "two-valued" if problem.right is None else "formula"}
    preset = preset_with_equation(settings)
    return preset if preset and all(settings.get(name) == pin for name, pin in preset.pins.items()) else None


def _remark(name: str, frame: RunFrame) -> str:
    if frame.forecast.method == "direct":
        return "Not used by the direct sampler."
    if name == "bridge" and not frame.acceptance.bridge.proposed:
        if frame.acceptance.skeleton.predicted == 1:
            why = "|θ₀| = |θ₁|, so φ is constant" if frame.problem.right is None else "φ is constant"
            return f"No bridge is drawn: {why} and there is nothing to test."
        if frame.exact.summary.count:
            return "No bridge is drawn so far: no proposal has had a Poisson point."
    return _MEANINGS[name]

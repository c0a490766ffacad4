"""The three acceptance ratios in words, for the gauges and the report."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, Context

from core.running import Forecast, Ratio
from explorer.runs.run_frame import RunFrame
from explorer.settings.number_text import pretty
from explorer.settings.presets import Preset, preset_with_equation
from explorer.settings.problem import UNIT_NOISE, Problem

_MEANINGS = {
    "endpoint": "Tries that give a proposal its end.",
    "bridge": "Tries that join its skeleton.",
    "skeleton": "Whole proposals that survive.",
}
NAMES = tuple(_MEANINGS)
NOT_USED = "Not used by the direct sampler."


@dataclass(frozen=True)
class RatioReading:
    """One acceptance ratio, with any published figure. `remark` says what it means, or why it is missing."""

    name: str
    ratio: Ratio
    remark: str
    published: str | None


def readings(frame: RunFrame) -> list[RatioReading]:
    preset = paper_preset(frame.problem)
    published = preset.published if preset else {}
    return [
        RatioReading(name, getattr(frame.acceptance, name), _remark(name, frame), published.get(name)) for name in NAMES
    ]


def pooling(frame: RunFrame) -> str:
    """Say which slices the acceptance counts are taken over."""
    used, count = frame.forecast, frame.exact.summary.count
    if used is None:
        return ""
    if used.method == "direct":
        return "Choose Rejection under Advanced to see the three acceptance ratios."
    if used.slices is None:
        each = f", {pretty(frame.acceptance.skeleton.accepted / count, 3)} to a sample" if count else ""
        return f"Pooled over local slices{each}."
    # An automatic method does not go by the sidebar's δ.
    delta = f" at δ\u00a0=\u00a0{pretty(used.delta or 0.0, 2)}" if frame.problem.delta is None else ""
    if used.slices > 1:
        return f"Pooled over {used.slices:,} slices{delta}. Predictions need one."
    return f"One slice{delta}."


def exactness(used: Forecast | None) -> str:
    """State the proved bound on what windows and tables do to the law, rounded up, if any are in use."""
    if used is None or not used.law_error:
        return ""
    bound = float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(repr(float(used.law_error))))
    return f"Windows and tables move the law by at most {pretty(bound, 2)}."


def paper_preset(problem: Problem) -> Preset | None:
    """Return the preset whose published ratios apply to the problem, if any. They do not depend on δ or n."""
    preset = preset_with_equation(problem)
    return preset if preset and all(getattr(problem, name) == value for name, value in preset.tuning.items()) else None


def _remark(name: str, frame: RunFrame) -> str:
    if frame.forecast and frame.forecast.method == "direct":
        return NOT_USED
    if name == "bridge" and not frame.acceptance.bridge.proposed:
        if frame.acceptance.skeleton.predicted == 1:
            plain = frame.problem.form == "two-valued" and frame.problem.sigma == UNIT_NOISE
            return f"No bridge is drawn: {'|θ₀| = |θ₁|, so ' * plain}φ is constant and there is nothing to test."
        if frame.exact.summary.count:
            return "No bridge is drawn so far: no proposal has had a Poisson point."
    return _MEANINGS[name]

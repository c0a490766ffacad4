"""The algorithm as a listing, and each of its events in a sentence."""

import math

from core.samplers import BridgeTries, EndpointTries, Event, MarkTest, PoissonPoints, ProposalOutcome
from explorer.page.styles import EXACT
from explorer.runs.playback import ProposalState
from explorer.settings.number_text import percent, pretty

_LINES = {
    EndpointTries: "<b>Endpoint.</b> Try y from a Gaussian near x, until one is accepted.",
    PoissonPoints: "<b>Poisson points.</b> Scatter them over [0, T] × [0, K].",
    BridgeTries: "<b>Bridge.</b> At the next point's time, try z from the Brownian bridge to y, until one is accepted.",
    MarkTest: "<b>Test.</b> If the point lies below φ̃(z), stop. Otherwise go on to the next point.",
    ProposalOutcome: "<b>Verdict.</b> If no point was below, y is a sample. Otherwise drop it all.",
}
_MANY = 10_000  # refused tries
STYLES = f"""
ol {{ margin: 0 0 10px; padding: 0; list-style-position: inside; }}
li {{ padding: 5px 8px; border-left: 4px solid transparent; color: var(--mui-palette-text-secondary); }}
li[aria-current] {{ border-color: {EXACT}; background: {EXACT}28; color: inherit; }}
.event {{ font-size: 15px; min-height: 84px; }}
"""


def narration(scene: ProposalState) -> str:
    latest = scene.events[-1] if scene.events else None
    lines = "".join(
        f"<li{' aria-current=step' * isinstance(latest, kind)}>{line}</li>" for kind, line in _LINES.items()
    )
    sentence = _sentence(latest, scene) if latest else "Press Step to try the first endpoint."
    if not scene.proposed and scene.refused > _MANY:
        sentence += f" That makes {scene.refused:,}, and no proposal has ended yet. Try more slices or another δ."
    score = f"Accepted: {scene.accepted:,} of {scene.proposed:,} proposal{'s' * (scene.proposed != 1)}"
    score += f" ({percent(scene.accepted / scene.proposed)})." if scene.proposed else "."
    return f'<ol>{lines}</ol><p class="event" role="status">{sentence}</p><p class="quiet">{score}</p>'


def _sentence(event: Event, scene: ProposalState) -> str:
    # Prices near 100 that move by cents need more digits than places near 0.
    y = scene.setup.reference.y
    digits = 3 + max(round(math.log10(abs(y).max() / (y[-1] - y[0]))), 0)
    match event:
        case EndpointTries(refused, accepted):
            return _tries("y", refused, accepted, digits)
        case PoissonPoints(times):
            rate = scene.setup.first.rate
            if not rate:
                return "φ is constant, so K = 0 and there are no points."
            return f"{_points(len(times)).capitalize()} fell in the box, whose height is K = {pretty(rate, 3)}."
        case BridgeTries(time, refused, accepted):
            return f"At t = {pretty(time, 3)}: {_tries('z', refused, accepted, digits)}"
        case MarkTest(_, height, mark):
            ending = "above it, so the proposal lives" if event.passed else "below it, so the proposal is killed"
            return f"φ̃(z) = {pretty(height, 3)}. The point's mark, {pretty(mark, 3)}, is {ending}."
        case ProposalOutcome(True, endpoint, passed):
            reason = f"its {_points(passed)} lay above φ̃" if passed else "it had no Poisson point to pass"
            reason = reason if scene.setup.first.rate else "φ is constant, so there is nothing to test"
            return f"<b>Accepted:</b> {reason}. So y = {pretty(endpoint, digits)} joins the histogram."
        case ProposalOutcome(_, endpoint, passed):
            reason = f"point {passed + 1} lay below φ̃"
            return f'<b class="misfit">Dropped:</b> {reason}. Its endpoint y = {pretty(endpoint, digits)} goes too.'


def _tries(symbol: str, refused: tuple[float, ...], accepted: float | None, digits: int) -> str:
    words = []
    if len(refused) == 1 and not math.isfinite(refused[0]):
        words.append("A try beyond the reach of paths is refused.")
    elif len(refused) == 1:
        words.append(f"{symbol} = {pretty(refused[0], digits)} is refused.")
    elif refused:
        words.append(f"{len(refused):,} more tries are refused.")
    if accepted is not None:
        words.append(f"{symbol} = {pretty(accepted, digits)} is accepted.")
    return " ".join(words)


def _points(count: int) -> str:
    return {0: "no point", 1: "one point"}.get(count, f"{count:,} points")

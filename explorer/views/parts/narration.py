"""The paper's algorithm and local slices as listings, and each of their steps in a sentence."""

import math

from core.samplers import BridgeTries, EndpointTries, Event, MarkTest, PoissonPoints, ProposalOutcome, TracedSlice
from explorer.page.styles import EXACT, scaled
from explorer.runs.path_playback import PathState
from explorer.runs.proposal_playback import ProposalState
from explorer.runs.totals import Reference
from explorer.settings.number_text import percent, pretty

_LINES = {
    EndpointTries: "<b>Endpoint.</b> Try y from a Gaussian near x, until one is accepted.",
    PoissonPoints: "<b>Poisson points.</b> Scatter them over [0, T] × [0, K].",
    BridgeTries: "<b>Bridge.</b> At the next point's time, try z from the Brownian bridge to y, until one is accepted.",
    MarkTest: "<b>Test.</b> If the point lies below φ̃(z), stop. Otherwise go on to the next point.",
    ProposalOutcome: "<b>Verdict.</b> If no point was below, y is a sample. Otherwise drop it all.",
}
_SLICE_LINES = {
    "window": "<b>Window.</b> Around the path's place, take a window and a length h that are cheap to sample.",
    "proposal": "<b>Proposal.</b> Draw an endpoint and test Poisson points, until a proposal survives.",
    "edge": "<b>Edge.</b> If the path leaves the window, end the slice at that very time and place.",
    "end": "<b>Sample.</b> Go on from there, up to T or a wall that absorbs.",
}
_SLICE_KINDS = {
    "wide": "Its window is so wide that the path all but never leaves it.",
    "stopping": "The path stays inside its narrow window.",
    "bessel": "Near the end where σ vanishes, it takes exact steps of a Bessel process.",
    "gaussian": "The drift is linear, so one Gaussian draw is exact, however long the slice.",
}
_MANY = 10_000  # refused tries
STYLES = f"""
ol {{ margin: 0 0 10px; padding: 0; list-style-position: inside; }}
li {{ padding: 5px 8px; border-left: 4px solid transparent; color: var(--mui-palette-text-secondary); }}
li[aria-current] {{ border-color: {EXACT}; background: {EXACT}28; color: inherit; }}
.event {{ font-size: {scaled(15)}; min-height: 84px; }}
"""


def of_proposal(state: ProposalState) -> str:
    latest = state.events[-1] if state.events else None
    lines = "".join(
        f"<li{' aria-current=step' * isinstance(latest, kind)}>{line}</li>" for kind, line in _LINES.items()
    )
    sentence = _sentence(latest, state) if latest else "Press Step to try the first endpoint."
    if not state.proposed and state.refused > _MANY:
        sentence += f" That makes {state.refused:,}, and no proposal has ended yet. Try more slices or another δ."
    score = f"Accepted: {state.accepted:,} of {state.proposed:,} proposal{'s' * (state.proposed != 1)}"
    score += f" ({percent(state.accepted / state.proposed)})." if state.proposed else "."
    return f'<ol>{lines}</ol><p class="event" role="status">{sentence}</p><p class="quiet">{score}</p>'


def of_path(state: PathState) -> str:
    last, digits = state.slices[state.shown - 1], _digits(state.reference)
    has_ended = state.is_complete and not state.is_cut
    now = "end" if has_ended else "edge" if last.stopped_at_edge else "proposal"
    lines = "".join(f"<li{' aria-current=step' * (name == now)}>{line}</li>" for name, line in _SLICE_LINES.items())
    words = [f"Slice {state.shown:,} starts from {pretty(last.start, digits)}, with h = {pretty(last.h, 3)}."]
    words += [_failures(last)]
    place, time = pretty(last.end, digits), pretty(last.end_time, 3)
    if last.absorbed:
        words.append(f"<b>Absorbed</b> at {place}, at the exit time {time}.")
    elif last.stopped_at_edge:
        words.append(f"It stops at the edge {place}, at t = {time}.")
    else:
        words.append(_SLICE_KINDS[last.kind] + f" <b>At T the sample is {place}.</b>" * has_ended)
    if state.is_complete and state.is_cut:
        words.append(f"The path goes on from t = {time}, in too many slices to draw.")
    shown = state.slices[: state.shown]
    score = f"Path {state.number:,}: {_counted(len(shown), 'slice')}"
    stops = sum(each.stopped_at_edge for each in shown)
    score += f", of which {stops:,} stopped at an edge." if stops and len(shown) > 1 else "."
    return f'<ol>{lines}</ol><p class="event" role="status">{" ".join(words)}</p><p class="quiet">{score}</p>'


def _failures(traced: TracedSlice) -> str:
    counts = {"refused endpoint": len(traced.refused_endpoints), "killed proposal": len(traced.dropped)}
    failures = " and ".join(_counted(count, noun) for noun, count in counts.items() if count)
    return f"It takes {failures}." if failures else ""


def _digits(reference: Reference) -> int:
    """Count the digits that tell places apart: prices near 100 that move by cents need more than places near 0."""
    y = reference.y
    return 3 + max(round(math.log10(abs(y).max() / (y[-1] - y[0]))), 0)


def _sentence(event: Event, state: ProposalState) -> str:
    digits = _digits(state.setup.reference)
    match event:
        case EndpointTries(refused, accepted):
            return _tries("y", refused, accepted, digits)
        case PoissonPoints(times):
            rate = state.setup.first.rate
            if not rate:
                return "φ is constant, so K = 0 and there are no points."
            return (
                f"{_counted(len(times), 'point').capitalize()} fell in the box, whose height is K = {pretty(rate, 3)}."
            )
        case BridgeTries(time, refused, accepted):
            return f"At t = {pretty(time, 3)}: {_tries('z', refused, accepted, digits)}"
        case MarkTest(_, height, mark):
            ending = "above it, so the proposal lives" if event.passed else "below it, so the proposal is killed"
            return f"φ̃(z) = {pretty(height, 3)}. The point's mark, {pretty(mark, 3)}, is {ending}."
        case ProposalOutcome(True, endpoint, passed):
            reason = f"its {_counted(passed, 'point')} lay above φ̃" if passed else "it had no Poisson point to pass"
            reason = reason if state.setup.first.rate else "φ is constant, so there is nothing to test"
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


def _counted(count: int, noun: str) -> str:
    return {0: f"no {noun}", 1: f"one {noun}"}.get(count, f"{count:,} {noun}s")

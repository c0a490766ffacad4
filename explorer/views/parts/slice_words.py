"""What a tab about the paper's algorithm shows in place of an equation that is not the paper's."""

import core
from core.equations import coefficients
from explorer.settings.number_text import pretty


def in_own_coordinates(sde: core.SDE) -> bool:
    """Whether Y, which has unit noise and its threshold at 0, is X itself."""
    found = coefficients(sde)
    return found.constant_sigma == 1 and all(at.place == 0 for at in found.thresholds)


def which_slice(sde: core.SDE, slices: int | None, h: float, windowed: bool) -> str:
    """Empty if one slice of X is all there is."""
    words = []
    if windowed:
        words.append(
            "The paper's algorithm takes one threshold and this equation has more, so this is its first local slice, "
            f"of length {pretty(h, 3)}."
        )
    elif slices and slices > 1:
        words.append(f"This is the first of {slices:,} slices, of length {pretty(h, 3)}.")
    if not in_own_coordinates(sde):
        origin = ", with the threshold at 0" if coefficients(sde).thresholds and not windowed else ""
        words.append(f"Places are in unit-noise coordinates, Y = ∫ dx/σ{origin}.")
    return " ".join(words)

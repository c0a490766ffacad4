"""What a tab about the paper's algorithm shows in place of an equation that is not the paper's."""

import core
from core.equations import coefficients
from explorer.settings.number_text import pretty


def which_slice(sde: core.SDE, slices: int, h: float, windowed: bool, origin: float, places: str) -> str:
    """Empty if one slice of X is all there is. `places` begins a sentence, and `origin` is where Y = 0."""
    words = []
    if windowed:
        several = len(coefficients(sde).thresholds) > 1
        why = "takes one threshold and this equation has more" if several else "would never finish on this equation"
        words.append(
            f"The paper's algorithm {why}, so its steps are shown on the window of the first local slice, "
            f"of length {pretty(h, 3)}."
        )
    elif slices > 1:
        words.append(f"The steps are those of the first of {slices:,} slices, of length {pretty(h, 3)}.")
    if coefficients(sde).constant_sigma != 1 or origin:
        words.append(f"{places} in unit-noise coordinates, with 0 at x\u00a0=\u00a0{pretty(origin, 6)}.")
    return " ".join(words)

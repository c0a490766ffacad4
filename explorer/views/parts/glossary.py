"""What the page's words and symbols mean. About shows all of them, and a tab those that it uses."""

# Each meaning completes a sentence that begins with the term.
TERMS = {
    "threshold": (
        "A threshold",
        "is a place where b, σ or the slope of σ jumps, or where a skew β pushes each visit up (β > 0) or down.",
    ),
    "wall": (
        "A wall",
        "either absorbs a path, which stops there at its exit time, or reflects it. So does an end where σ vanishes, "
        "if paths reach it.",
    ),
    "proposal": (
        "A proposal",
        "is a candidate path, known only at its endpoint and at a few random times before it: its skeleton.",
    ),
    "phi": (
        "φ̃",
        "is the rate at which a proposal is killed where it stands: φ = (b² + b′)/2, less a constant, the shift, "
        "that leaves it ≥ 0. This killing is what turns paths without the drift b into paths with it.",
    ),
    "rate": (
        "K",
        "is a bound on φ̃. Poisson points fall in a box of height K, so only their times need a look at the path.",
    ),
    "delta": (
        "δ",
        "widens the Gaussian that endpoints are tried from, to variance T/(1 − δ). "
        "It changes the speed, never the law.",
    ),
    "slice": (
        "A slice",
        "is a piece of [0, T] that is sampled from where the last one ended. Cost grows exponentially with a "
        "slice's length, but only in proportion to their number.",
    ),
    "local": (
        "Local slices",
        "each take their length and K from a window around their own start. A narrow window is cheap, and its slice "
        "ends when the path leaves it.",
    ),
    "tables": (
        "Windows and tables",
        "stand in for the drift: it is frozen where paths almost never go, and looked up in fitted polynomials. "
        "The bound under the gauges covers the effect of both on the law.",
    ),
    "unit": (
        "Unit-noise coordinates",
        "measure X in units of σ: its Lamperti transform Y = ∫ dx/σ has σ = 1, as the algorithm needs. "
        "There b stands for b/σ − σ′/2, and a jump of σ is a skew.",
    ),
    "endpoint": ("The endpoint gauge", "is the share of tries that are accepted as a proposal's end."),
    "bridge": (
        "The bridge gauge",
        "is the share of tries from a Brownian bridge that are accepted as points of a skeleton.",
    ),
    "skeleton": (
        "The skeleton gauge",
        "is the share of whole proposals that survive, with no Poisson point under φ̃.",
    ),
}


def defined(*keys: str) -> str:
    """Return these terms' sentences, as markup."""
    return " ".join(f"<b>{TERMS[key][0]}</b> {TERMS[key][1]}" for key in keys)

"""Small problems that several tests share."""

from dataclasses import replace

from explorer.settings.state import opening_state

FIGURE_3 = replace(opening_state().problem(), n=30_000, seed=7)
FRICTION = replace(FIGURE_3, right="-x - 1", left="-x + 1", T=0.2, slices=None, shift=None, n=5000, seed=2**100)
AUTOMATIC = replace(FIGURE_3, n=200, method="auto", delta=None, slices=None, shift=None)
GENERAL = replace(
    AUTOMATIC,
    drift="-k*x - μ*sign(x − a)",
    sigma="1 if x < 1 else 0.5",
    parameters=(("k", 1.0), ("μ", 0.5), ("a", -0.25)),
    beta=((-0.25, 0.4), (1.0, -0.3)),
    x=0.5,
)

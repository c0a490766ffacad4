"""The paper, the equation and the page's terms."""

from typing import Any

from explorer.page.styles import text
from explorer.views.base import View
from explorer.views.parts.glossary import TERMS, defined

_INTRODUCTION = """
<p>This page draws exact samples of X at time T, and of exit times: they have the true law, with no error from
time steps. The equation is</p>
<p class="equation">dX = b(X) dt + σ(X) dW + Σ βᵢ dLᵢ, &nbsp; X₀ = x,</p>
<p>where W is a Brownian motion, the drift b and the volatility σ may jump, and Lᵢ is the symmetric local time at a
threshold with skew βᵢ. The two-valued drift is θ₀ above 0 and θ₁ below.</p>
<p>Equations are read in <b>Itô's</b> sense. For a Stratonovich equation with a continuous σ, add σσ′/2 to its
drift.</p>
<p><b>“The paper”</b> is Pierre Étoré and Miguel Martinez, <cite>Exact simulation for solutions of one-dimensional
Stochastic Differential Equations with discontinuous drift</cite>.
It treats σ&nbsp;=&nbsp;1 and one threshold, at 0. Slices,
local slices, walls, other volatilities and the direct sampler are not from it.</p>
"""
_STYLES = """
p { font-size: 1.08em; line-height: 1.45; }
p { margin: 0 0 9px; break-inside: avoid; }
.equation { text-align: center; font: 1.4em serif; }
.terms { columns: 340px 2; column-gap: 36px; margin-top: 14px; }
"""


class AboutView(View):
    inputs = ()

    def body(self) -> list[Any]:
        terms = "".join(f"<p>{defined(key)}</p>" for key in TERMS)
        return [text(f'{_INTRODUCTION}<div class="terms">{terms}</div>', "about", _STYLES, margin=(6, 0))]

    def restart(self) -> None:
        """There is nothing to compute."""

"""The equation with its current numbers, typeset by the browser itself. A typed one has plots of b and σ beside it."""

import panel as pn

from core.equations import mathml
from explorer.page.coefficient_plots import CoefficientPlots
from explorer.page.layout import PHONE, on_phone, wrapping_row
from explorer.page.runner import Visit
from explorer.page.styles import text
from explorer.page.widgets import follow
from explorer.settings import problem
from explorer.settings.number_text import pretty
from explorer.settings.state import State

_PATH, _PLACE = "<mi>X</mi>", "<mi>x</mi>"
_THIN = "<mspace width='0.17em'></mspace>"
_MOST_CASES_BELOW = 3  # more go beside the equation, if there is room
_BRACE = (
    "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 10 100' preserveAspectRatio='none'>"
    "<path d='M9 1Q5 1 5 12V38Q5 50 1 50Q5 50 5 62V88Q5 99 9 99' fill='none' stroke='black' stroke-width='1.2' "
    "vector-effect='non-scaling-stroke'/></svg>"
)
# Not every machine has a mathematics font. So letters come from a text font, and the brace of the cases is drawn.
_STYLES = f"""
.equation {{ display: flex; flex-wrap: wrap; align-items: baseline; gap: 2px 1.2em; font-size: 19px; }}
.typed {{ font-size: 16px; max-height: 30vh; overflow: auto; padding: 3px 2px; }}
hr {{ width: 100%; margin: 0; border: 0; }}
math {{ font-family: "STIX Two Math", "Cambria Math", "Latin Modern Math", "DejaVu Math TeX Gyre", math; }}
mi, mn, mtext {{ font-family: "STIX Two Text", "Times New Roman", "Liberation Serif", serif; }}
mi {{ text-transform: none; font-style: italic; }}
:not(msup) > mi:not(.parameter):has(+ mrow > mo:first-child) {{ font-style: normal; }}
mrow:has(> .cases) {{ position: relative; }}
mo:has(+ .cases) {{ position: absolute; left: 0; top: 0; width: 9px; height: 100%; font-size: 0;
  background: currentColor; mask: url("{_BRACE}") 0 0 / 100% 100%; }}
.cases {{ padding-left: 3px; }}
mtd {{ padding: 0.15em 0 0.15em 0.6em; text-align: left; text-align: -webkit-left; }}
{PHONE} {{ .equation {{ font-size: 13px; max-height: 54px; overflow: auto; column-gap: 0.7em; }}
  hr, .typed .number {{ display: none; }} }}
"""


class EquationBar(pn.viewable.Viewer):
    def __init__(self, state: State, visit: Visit) -> None:
        super().__init__()
        self._state, self._visit = state, visit
        self._typeset = text(name="equation", styles=_STYLES, align="center", sizing_mode=None, margin=(0, 8, 0, 0))
        self._typeset.styles = {"flex": "1 1 340px", "min-width": "0"}
        self._plots: CoefficientPlots | None = None
        self._row = wrapping_row(self._typeset, min_height=54)
        follow(state, problem.EQUATION, self._update)

    def __panel__(self) -> pn.Row:
        return self._row

    def _update(self) -> None:
        equation = self._state.equation()
        self._typeset.object = markup(equation)
        if equation.is_typed and self._plots is None:
            self._plots = CoefficientPlots(self._visit)
            on_phone(self._plots.row, "display: none")
            self._row.append(self._plots.row)
        if self._plots is not None:
            self._plots.show(equation)


def markup(equation: problem.Equation) -> str:
    has_sigma = equation.sigma != problem.UNIT_NOISE
    noise = (_of("σ", _PATH) + _THIN if has_sigma else "") + _d("W")
    motion = f"{_d('X')}<mo>=</mo>{_of('b', _PATH)}{_THIN}{_d('t')}<mo>+</mo>{noise}"
    for place, skew in equation.skews:
        where = _of("L", _number(place)) if isinstance(equation.beta, tuple) else "<mi>L</mi>"
        motion += f"<mo>{'+' if skew > 0 else '−'}</mo>{_number(abs(skew))}{_THIN}<mi>d</mi>{where}"
    values = [("<msub><mi>X</mi><mn>0</mn></msub>", equation.x), ("<mi>T</mi>", equation.T)]
    values += [(mathml(name), value) for name, value in equation.parameters]
    numbers = "".join(f"<math class='number'>{name}<mo>=</mo>{_number(value)}</math>" for name, value in values)
    formulas = {"b": mathml(equation.drift_line)} | ({"σ": mathml(equation.sigma)} if has_sigma else {})
    coefficients = "".join(f"<math>{_of(name, _PLACE)}<mo>=</mo>{body}</math>" for name, body in formulas.items())
    typed = " typed" * equation.is_typed
    is_low = all(body.count("<mtr") <= _MOST_CASES_BELOW for body in formulas.values())
    new_line = "<hr>" * (equation.is_typed and is_low)
    return f'<div class="equation{typed}"><math>{motion}</math>{numbers}{new_line}{coefficients}</div>'


def _number(value: float) -> str:
    return f"<mn>{pretty(value, 8)}</mn>"


def _d(name: str) -> str:
    return f"<mi>d</mi><mi>{name}</mi>"


def _of(function: str, argument: str) -> str:
    return f"<mi>{function}</mi><mo stretchy='false'>(</mo>{argument}<mo stretchy='false'>)</mo>"

"""Typeset a tree in TeX or MathML, in the order in which it was typed."""

from core.formula.parsing.names import GREEK, letter_and_index
from core.formula.parsing.tree import CONDITIONS, Tree

TEX, MATHML = range(2)


def _fenced(opener: str, closer: str) -> str:
    return f"<mrow><mo>{opener}</mo>@<mo>{closer}</mo></mrow>"


_THIN = '<mspace width="0.17em"></mspace>'
# Each form in TeX and in MathML. An @ marks the place of each part.
_FORMS = {
    "x": ("x", "<mi>x</mi>"),
    "pi": (r"\pi", "<mi>π</mi>"),
    "e": ("e", "<mi>e</mi>"),
    "digits": ("@", "<mn>@</mn>"),
    "letter": ("@", '<mi class="parameter">@</mi>'),
    "word": (r"\mathrm{@}", '<mi class="parameter">@</mi>'),
    "index": (r"@_{\mathrm{@}}", "<msub>@<mtext>@</mtext></msub>"),
    "row": ("@", "<mrow>@</mrow>"),
    "brackets": (r"\left(@\right)", _fenced("(", ")")),
    "negate": ("-@", '<mo form="prefix" lspace="0" rspace="0">−</mo>@'),
    "+": ("@ + @", "@<mo>+</mo>@"),
    "-": ("@ - @", "@<mo>−</mo>@"),
    "*": ("@ @", f"@{_THIN}@"),
    "dot": (r"@ \cdot @", "@<mo>⋅</mo>@"),
    "/": (r"\frac{@}{@}", "<mfrac><mrow>@</mrow><mrow>@</mrow></mfrac>"),
    "^": ("@^{@}", "<msup><mrow>@</mrow><mrow>@</mrow></msup>"),
    "exp": ("e^{@}", "<msup><mi>e</mi><mrow>@</mrow></msup>"),
    "sqrt": (r"\sqrt{@}", "<msqrt>@</msqrt>"),
    "abs": (r"\left|{@}\right|", _fenced("|", "|")),
    "floor": (r"\left\lfloor{@}\right\rfloor", _fenced("⌊", "⌋")),
    "ceil": (r"\left\lceil{@}\right\rceil", _fenced("⌈", "⌉")),
    "call": (r"@{\left(@ \right)}", "<mi>@</mi>" + _fenced("(", ")")),
    ",": ("@, @", "@<mo>,</mo>@"),
    "<": (r"@ \lt @", "@<mo>&lt;</mo>@"),
    ">": (r"@ \gt @", "@<mo>&gt;</mo>@"),
    "<=": (r"@ \le @", "@<mo>≤</mo>@"),
    ">=": (r"@ \ge @", "@<mo>≥</mo>@"),
    "==": ("@ = @", "@<mo>=</mo>@"),
    "!=": (r"@ \ne @", "@<mo>≠</mo>@"),
    "and": (r"@ \text{ and } @", "@<mtext>&#160;and&#160;</mtext>@"),
    "or": (r"@ \text{ or } @", "@<mtext>&#160;or&#160;</mtext>@"),
    "not": (r"\text{not } @", "<mtext>not&#160;</mtext>@"),
    "indicator": (
        r"\mathbf{1}_{\{@\}}",
        f'<msub><mn style="font-weight: bold">1</mn>{_fenced("{", "}")}</msub>',
    ),
    "cases": (r"\begin{cases} @ \end{cases}", '<mrow><mo>{</mo><mtable class="cases">@</mtable></mrow>'),
    "case": (r"@ & @ \\ ", "<mtr><mtd>@</mtd><mtd>@</mtd></mtr>"),
    "otherwise": (r"@ & \text{otherwise}", "<mtr><mtd>@</mtd><mtd><mtext>otherwise</mtext></mtd></mtr>"),
}
_CALLED = {"atan": "arctan", "log": "ln", "sign": "sgn", "heaviside": "H", "normcdf": "Φ"}
_UNKNOWN_TO_TEX = ("sgn", "H", "mod", "erf", "erfc", "expm1", "log1p")
_TEX_LETTERS = {letter: rf"{{\{name}}}" for name, letter in GREEK.items()}


def typeset(tree: Tree, notation: int) -> str:
    """Typeset `tree` in TEX or MATHML, without brackets around the whole."""
    setter = _Setter(notation)
    return setter.form("row", setter.part(tree.bare))


class _Setter:
    def __init__(self, notation: int) -> None:
        self._notation = notation

    def form(self, name: str, *parts: str) -> str:
        pieces = _FORMS[name][self._notation].split("@")
        return "".join(piece + part for piece, part in zip(pieces, (*parts, ""), strict=True))

    def part(self, tree: Tree) -> str:
        form, part, kind = self.form, self.part, tree.kind
        if tree.is_condition:  # where a value is wanted
            return form("indicator", self._condition(tree.bare))
        match kind, tree.operands:
            case "number", _:
                return self._number(tree.text)
            case "name", _:
                return self._name(tree.text)
            case _, ():
                return form(kind)
            case "if", _:
                return self._cases(tree)
            case "indicator", (inner,):
                return form(kind, self._condition(inner))
            case "brackets" | "exp" | "sqrt" | "abs" | "floor" | "ceil", (inner,):
                return form(kind, part(inner.bare))
            case "negate", (inner,):
                return form(kind, self._after_operator(inner))
            case "+" | "-" | "*", (first, second):
                dotted = kind == "*" and _first_sign(second) in ("number", "/")
                return form("dot" if dotted else kind, part(first), self._after_operator(second))
            case "/", (top, bottom):
                if _sheds_its_minus(top):
                    return form("negate", form(kind, part(top.operands[0]), part(bottom.bare)))
                return form(kind, part(top.bare), part(bottom.bare))
            case "^", (base, exponent):
                raised = base.kind in ("exp", "^") or (base.kind == "number" and "e" in base.text.lower())
                return form(kind, form("brackets", part(base)) if raised else part(base), part(exponent.bare))
        return self._call(tree)

    def _after_operator(self, tree: Tree) -> str:
        return self.form("brackets", self.part(tree)) if _first_sign(tree) == "negate" else self.part(tree)

    def _call(self, tree: Tree) -> str:
        name = _CALLED.get(tree.kind, tree.kind)
        if self._notation == TEX:
            name = rf"\operatorname{{{name}}}" if name in _UNKNOWN_TO_TEX else _TEX_LETTERS.get(name, f"\\{name}")
        arguments = self.part(tree.operands[0].bare)
        for operand in tree.operands[1:]:
            arguments = self.form(",", arguments, self.part(operand.bare))
        return self.form("call", name, arguments)

    def _cases(self, tree: Tree) -> str:
        rows = ""
        while tree.kind == "if":
            condition, value, other = (operand.bare for operand in tree.operands)
            rows += self.form("case", self.part(value), self._condition(condition))
            tree = other
        return self.form("cases", rows + self.form("otherwise", self.part(tree)))

    def _condition(self, tree: Tree) -> str:
        if tree.kind == "compare":
            chain = self.part(tree.operands[0])
            for sign, operand in zip(tree.text.split(), tree.operands[1:], strict=True):
                chain = self.form(sign, chain, self.part(operand))
            return chain
        if tree.kind not in CONDITIONS:
            return self.form("!=", self.part(tree), self._number("0"))
        parts = []
        for operand in (operand.bare for operand in tree.operands):
            mixed = operand.kind in ("and", "or") and operand.kind != tree.kind
            parts.append(self.form("brackets" if mixed else "row", self._condition(operand)))
        return self.form(tree.kind, *parts)

    def _name(self, name: str) -> str:
        letter, index = letter_and_index(name)
        style = "letter" if len(letter) == 1 else "word"
        if self._notation == TEX:
            letter, index = _TEX_LETTERS.get(letter, letter.replace("_", r"\_")), index.replace("_", r"\_")
        return self.form("index", self.form(style, letter), index) if index else self.form(style, letter)

    def _number(self, digits: str) -> str:
        mantissa, _, exponent = digits.lower().partition("e")
        mantissa = ("0" if mantissa.startswith(".") else "") + mantissa.rstrip(".")
        if not exponent:
            return self.form("digits", mantissa)
        size = self.form("digits", str(abs(int(exponent))))
        power = self.form("^", self.form("digits", "10"), self.form("negate", size) if int(exponent) < 0 else size)
        return power if mantissa == "1" else self.form("dot", self.form("digits", mantissa), power)


def _sheds_its_minus(top: Tree) -> bool:
    return top.kind == "negate" and top.operands[0].kind not in ("negate", "brackets")


def _first_sign(tree: Tree) -> str:
    """Return the kind of what is printed first."""
    while tree.kind in ("*", "^"):
        tree = tree.operands[0]
    return "negate" if tree.kind == "/" and _sheds_its_minus(tree.operands[0]) else tree.kind

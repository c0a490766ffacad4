"""What may be typed, what is refused, and how it is typeset."""

import pickle

import numpy as np
import pytest

import core

SPELLINGS = [
    ("-x^2", lambda x: -(x**2)),
    ("-X**3 + 2x", lambda x: -(x**3) + 2 * x),
    ("2(x+1)", lambda x: 2 * x + 2),
    ("2 sin(x)", lambda x: 2 * np.sin(x)),
    ("-(x+1)(x-1)", lambda x: 1 - x * x),
    ("−π×x·2", lambda x: -2 * np.pi * x),
    ("cos(pi x) + Sin(2πx) + pix", lambda x: np.cos(np.pi * x) + np.sin(2 * np.pi * x) + np.pi * x),
    ("xsin(x) + xe^-x", lambda x: x * np.sin(x) + x * np.exp(-x)),
    ("x²/(1+x²) + (1+x)⁻¹", lambda x: x * x / (1 + x * x) + 1 / (1 + x)),
    ("1e-3x + 2e - .5 + 1E+1", lambda x: x / 1000 + 2 * np.e + 9.5),
    ("e^-x^2 + 2^-x", lambda x: np.exp(-x * x) + 0.5**x),
    ("2^3^2/512 - x/2/4 - 1 - 1", lambda x: -1 - x / 8),
    ("x^2 exp(-x)", lambda x: x * x * np.exp(-x)),
    ("atan(x) + arctan(2x) + tanh(x)", lambda x: np.arctan(x) + np.arctan(2 * x) + np.tanh(x)),
    ("ln(1+x) + log(2+x) + sqrt(1+x)", lambda x: np.log((1 + x) * (2 + x)) + np.sqrt(1 + x)),
    ("tan(sin(x)) - sinh(x)/cosh(x)", lambda x: np.tan(np.sin(x)) - np.tanh(x)),
    ("abs(x-1) + 2|x-|x-2||", lambda x: abs(x - 1) + 2 * abs(x - abs(x - 2))),
    ("-x*sqrt(x) + sqrt((x-1)^2)", lambda x: -(x**1.5) + abs(x - 1)),
    ("3/(2+exp(4x))^2", lambda x: 3 / (2 + np.exp(4 * x)) ** 2),
    ("(1+x)^-x", lambda x: (1 + x) ** -x),
    ("sgn(x+1) + sign(-2x)", lambda x: 0 * x),
]

REFUSALS = [
    ("", "is empty"),
    ("2*y", "unknown name, 'y', at character 3"),
    ("θ*x", "unknown name, 'θ', at character 1"),
    ("sinx", "Write sin(x)"),
    ("__import__('os')", "syntax error at character 12"),
    ("x +", "syntax error at character 4"),
    ("2*(x+1", "character 3: this '(' is never closed"),
    ("x+1)", "character 4: this ')' closes nothing"),
    ("(|x)|", "character 4: expected '|'"),
    ("x2", "unknown name, 'x2'"),
    ("x 2", "character 3: an operator"),
    ("sin x", "sin needs brackets"),
    ("[x]", "Use round brackets"),
    ("1,5*x", "decimal comma at character 2"),
    ("1/2x", "ambiguous at character 4"),
    ("e^-2x", "ambiguous at character 5"),
    ("1/x", "pole or an undefined value at x = 0"),
    ("x/x", "pole or an undefined value at x = 0"),
    ("(x-1)/(x-1)", "pole or an undefined value at x = 1:"),
    ("0/(x-700)", "pole or an undefined value at x = 700:"),
    ("1/(x^2-2)^2", "pole or an undefined value at x = 1.41421"),
    ("1/(x^2-2x+1)", "pole or an undefined value at x = 1:"),
    ("1/(1+sin(x))", "pole or an undefined value at x = 4.71239"),
    ("tan(x)", "pole or an undefined value at x = 1.5708"),
    ("1/0", "pole or an undefined value at character 2"),
    ("log(x)", "undefined at x = 0: a logarithm"),
    ("sqrt(3-x)", "at x = 3"),
    ("(3-x)^1.5", "undefined at x = 3: it takes a root"),
    ("(-2)^x", "needs a positive base"),
    ("sqrt(x)", "infinite slope at x = 0"),
    ("abs(x-2)^0.5", "infinite slope at x = 2"),
    ("x^3", "explodes"),
    ("1e-9x^1.5 - x", "explodes"),
    ("exp(x)", "explodes"),
    ("9^9^9", "huge constant at character 2"),
    ("1e999", "huge constant at character 1"),
    ("1e7", "too large at x = 0"),
    ("x+" * 1000 + "x", "2001 characters, and the limit is 2000"),
    ("x+" * 999 + "x", "too many terms"),
    ("(" * 61 + "x" + ")" * 61, "the limit is 60 levels"),
    ("-" * 1999 + "x", "the limit is 60 levels"),
    (1.5, "must be text"),
]


@pytest.mark.parametrize(("text", "expected"), SPELLINGS, ids=[text for text, _ in SPELLINGS])
def test_spellings(text, expected):
    x = np.linspace(0.01, 4, 50)
    np.testing.assert_allclose(core.Formula(text, "0")(x), expected(x), rtol=1e-13, atol=1e-13)


@pytest.mark.parametrize(("text", "message"), REFUSALS, ids=[str(text)[:20] for text, _ in REFUSALS])
def test_refusals_name_the_side_the_cause_and_the_place(text, message):
    with pytest.raises(core.InputError, match="right") as refusal:
        core.Formula(right=text, left="0")
    assert message in str(refusal.value)
    assert refusal.value.setting == "right"


@pytest.mark.parametrize(
    ("text", "message"),
    [("1/(x+2)", "x = -2:"), ("-x^2", "explodes"), ("log(1+x)", "x = -1:")],
)
def test_each_side_is_judged_on_its_own_half_line(text, message):
    core.Formula(right=text, left="0")
    with pytest.raises(core.InputError, match="left") as refusal:
        core.Formula(right="0", left=text)
    assert message in str(refusal.value)
    assert refusal.value.setting == "left"


def test_sign_and_abs_take_their_side_and_zero_takes_the_midpoint():
    drift = core.Formula("abs(x) - 3sign(x)", "abs(x) - sign(x)")
    assert drift.limits == (-3, 1)
    assert drift([[-2.0, 0.0], [-0.0, 2.0]]).tolist() == [[3, -1], [-1, -1]]
    assert drift(0) == -1


def test_a_call_leaves_its_argument_alone():
    points = np.array([0.0, 1.0])
    core.Formula("x", "x")(points)[:] = 7
    assert points.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        ("-pi/2*cos(pi*x/5)", r"-\frac{\pi}{2} \cos{\left(\frac{\pi x}{5} \right)}"),
        ("0.1x - 2*3", r"0.1 x - 2 \cdot 3"),
        ("sgn(x)", r"\operatorname{sgn}{\left(x \right)}"),
        ("atan(log(1+x))", r"\arctan{\left(\ln{\left(1 + x \right)} \right)}"),
        ("1 - -x", r"1 - \left(-x\right)"),
        ("-(x-1)^(2)", r"-\left(x - 1\right)^{2}"),
        ("exp(-x)^2", r"\left(e^{-x}\right)^{2}"),
        ("2.5e-3|x|", r"2.5 \cdot 10^{-3} \left|{x}\right|"),
        ("1 if x <= 2 else -x", r"\begin{cases} 1 & x \le 2 \\ -x & \text{otherwise} \end{cases}"),
        ("2(x > 1)", r"2 \mathbf{1}_{\{x \gt 1\}}"),
        ("np.minimum(pow(x+1, 2), 3)", r"\min{\left(\left(x + 1\right)^{2}, 3 \right)}"),
    ],
)
def test_tex(text, tex):
    assert core.Formula(text, "1").tex == (tex, "1")


def test_a_formula_is_a_value():
    drift = core.Formula("-x - 1", "-x + 1")
    copy = pickle.loads(pickle.dumps(drift))
    assert {drift, copy, core.Formula("-x - 1", "-x + 1")} == {drift}
    assert drift != core.Formula("-x - 1", "-x + 2")
    assert copy(2.0) == -3
    with pytest.raises(AttributeError):
        drift.right = "0"


def test_a_side_may_have_further_jumps_and_any_number_of_kinks():
    drift = core.Formula("abs(sin(x))", "sign(x + 1)")
    assert drift([-2, -1, -0.5, 1e5]).tolist() == [-1, 0, 1, abs(np.sin(1e5))]
    assert drift.limits == (0, 1)
    assert drift.is_bounded

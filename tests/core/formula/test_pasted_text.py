"""The spellings of other languages, parameters, and what is said when text cannot be used."""

from xml.etree import ElementTree

import numpy as np
import pytest

import core
from core.equations import coefficients, mathml, pretty_name, unknown_names

X = np.linspace(-3, 3, 61) + 0.013
VALUES = {"k": 2.0, "K": 7.0, "mu": 0.5, "μ": 0.25, "θ₀": -1.0, "x0": 0.3, "theta_1": 3.0}
SPELLINGS = [
    (
        (X > 0) & (X < 1),
        "1 if 0 < x < 1 else 0; x > 0 and x < 1; (x > 0) & (x < 1); x>0 && x<1; x > 0 & x < 1; 0 ≤ x ≤ 1; 1 ≥ x ≥ 0; "
        "(x > 0).*(x < 1); 1_{0<x<1}; 1_{[0,1]}(x); 1_(0,1]; 𝟙{0<x<1}; I(0 < x < 1); [x > 0][x < 1]; "
        "np.logical_and(x > 0, x < 1); not (x < 0 or x > 1); !(x < 0 || x > 1); ~((x < 0) | (x > 1)); "
        "1 - (x < 0 | x > 1); |x - .5| < .5; x(1 - x) > 0; Heaviside(x) - np.heaviside(x - 1, .5); floor(x) == 0; "
        "not (x - 1) > 0 and not x < 0; 1_{(-inf, 1)} 1_{(0, ∞)}; True if 0 < x < 1 else False; "
        "int(0 < x < 1); double(x > 0 & x < 1); (x + |x|)/(2x) - max(x - 1, 0)/(x - 1)",
    ),
    (
        -np.sign(X),
        "np.where(x > 0, -1, 1); ifelse(x > 0, -1, 1); x > 0 ? -1 : 1; IF(x > 0, -1, 1); -x/abs(x); -|x|/x; "
        "-x/sqrt(x^2); -x*(1/|x|); 0 if x == 0 else -x/|x|; (x < 0) - (x > 0); -Math.sign(x); 1 - 2 heaviside(x)",
    ),
    (2 * np.sign(X - 1.4), "2sign(x - 1.4); 2(x - 1.4)/|x - 1.4|; -2(1.4 - x)/abs(x - 1.4); (x > 1.4)*4 - 2"),
    (2 * np.sign(X - 1.4), "(2x - 2.8)/|x - 1.4|; |6x - 8.4|/(3x - 4.2)"),
    (np.maximum(X, 0), "max(x, 0); np.maximum(0, x); pmax(x, 0, -1); -min(-x, 0); np.clip(x, 0, None); x 1_{x>0}"),
    (np.clip(X, -1, 2), "clip(x, -1, 2); x < -1 ? -1 : x < 2 ? x : 2; x > -1 ? x < 2 ? x : 2 : -1"),
    (np.pi * X**2, "np.pi*pow(x, 2); Math.PI*Math.pow(x, 2); math.pi*x**2; pi.*x.^2; x.^2./(1./pi); π X_t^{2}"),
    (np.where(X > 1, 2 / X, 0), "2/x if x > 1 else 0; (x > 1)*2/x; 2/x*(x > 1); np.where(x <= 1, 0, 2/x)"),
    (np.sqrt(np.abs(X)) * (X > 1), "sqrt(x)*(x > 1); √x [x > 1]; sqrt(x) if x > 0.5 and log(x) > 0 else 0"),
    (X % 1.5 + np.ceil(X), "mod(x, 1.5) + ceil(x)"),
    (np.log10(1 + X * X) + 1 / (1 + np.exp(-X)), "log10(1 + x²) + expit(x); log1p(square(x))/ln(10) + sigmoid(x)"),
    (-2 * X, "-k*x; -k x; -kx; -k^2 x/2; -x/mu; -8μx; -8µx; 2θ₀x; k(0 - x); (theta_1 - 5)x; (k - K + 3) x"),
    (X - 0.3, "x - x0"),
]


@pytest.mark.parametrize(
    ("text", "expected"),
    [pytest.param(text, values, id=text) for values, texts in SPELLINGS for text in texts.split("; ")],
)
def test_spellings(text, expected):
    np.testing.assert_allclose(coefficients(core.SDE(text, parameters=VALUES)).b(X), expected, rtol=1e-13, atol=1e-15)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 if x > 0", "the 'if' at character 3 needs its 'else'"),
        ("x > 0 ? 1", "needs its ':'"),
        ("1 if x else 0", "needs a condition"),
        ("1 if x = 0 else 2", "compare with =="),
        ("b(x) = -x", "what follows 'b(x) ='"),
        ("5% x", "0.05 for 5 %"),
        (r"\sin(x)", "TeX is not read"),
        ("x @ 2", "The operators are"),
        ("sin(t)", "cannot depend on time"),
        ("-x dt + dW", "Give b and sigma apart"),
        ("gauss(2x)", "unknown function, 'gauss'"),
        ("f(x)", "unknown function, 'f'"),
        ("np.sinc(x)", "unknown name, 'np.sinc'"),
        ("H(x - 1)", "heaviside(…) or H*(…)"),
        ("1_{x>0}(x)", "ambiguous"),
        ("√2x", "ambiguous"),
        ("e^{-x}²", "ambiguous"),
        ("e^{-x}^2", "ambiguous"),
        ("(x - 1)/|x|", "pole or an undefined value at x = 0"),
        ("1_{x}", "needs a condition"),
        ("max(x)", "Write max(x, 0)"),
        ("sin(1,5)", "Decimals take a point"),
        ("2|x", "this '|' is never closed"),
        ("max(x, inf)", "a finite number is needed"),
        ("x + np.nan", "no finite number"),
        ("1/(k - 2)", "character 2: it divides by 0"),
        ("-x/(k - 2)", "character 3: it divides by 0"),
        ("sin(x)/x", "pole or an undefined value at x = 0"),
        ("2/x^2 if x > -1 else 0", "pole or an undefined value at x = 0"),
        ("sin(x)^2 + cos(x)^2 > 1", "cannot be decided"),
    ],
)
def test_refusals_give_the_cause_and_never_advise_dropping_a_character(text, message):
    with pytest.raises(core.InputError) as refusal:
        core.SDE(text, parameters=VALUES)
    assert message in str(refusal.value)
    assert "remove" not in str(refusal.value).lower()
    assert refusal.value.setting == "drift"


def test_text_is_never_run(tmp_path):
    with pytest.raises(core.InputError):
        core.SDE(f"open({str(tmp_path / 'made')!r}, 'w')")
    assert not list(tmp_path.iterdir())


def test_names_come_in_the_order_of_first_use():
    assert unknown_names("-k*x - mu*sign(x - a) if x < top else k + np.pi + e") == ("k", "mu", "a", "top")
    with pytest.raises(core.InputError, match="volatility") as refusal:
        unknown_names("k +", "sigma")
    assert refusal.value.setting == "sigma"
    assert [pretty_name(name) for name in ("theta0", "mu", "k_on", "rate", "σ_12")] == [
        "θ₀",
        "μ",
        "k_on",
        "rate",
        "σ₁₂",
    ]


def shown(source):
    return "".join(ElementTree.fromstring(mathml(source)).itertext()).replace("\xa0", " ")


def test_mathml_shows_what_was_typed():
    assert shown("-k*x - mu*sgn(x - theta0)") == "−kx−μsgn(x−θ0)"
    assert shown("np.where(x<0 & (x>-1 | x<-2), 1, x>=2 ? 3 : 4)") == "{1x<0 and (x>−1 or x<−2)3x≥24otherwise"
    assert shown(core.TwoValued(2, -1)) == "{2x>0−1otherwise"
    assert shown(-1e-7) == "−10−7"
    assert len(ElementTree.fromstring(mathml("1 if x<0 else 2 if x<1 else 3")).findall(".//mtr")) == 3

"""Each operation's value, interval, disc and derivative agree, and rewritten formulas keep their values."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import special, stats

import core
from core.equations import coefficients
from core.formula import DISCS, Disc, Graph, differentiate, enclose
from core.formula.evaluation.operations import OPERATIONS
from tests.fitting import fits

# The continuation of each function of one argument into the complex plane.
ANALYTIC = {
    **{name: getattr(np, name) for name in ("sin", "cos", "sinh", "cosh", "tanh", "exp", "expm1", "log", "log1p")},
    "atan": np.arctan,
    "logistic": lambda z: 1 / (1 + np.exp(-z)),
    "softplus": lambda z: np.where(z.real > 0, z + np.log1p(np.exp(-z)), np.log1p(np.exp(z))),
    "erf": special.erf,
    "erfc": special.erfc,
    "abs": lambda z: z * np.sign(z.real),
    "step": lambda z: np.sign(z.real) + 0j,
    "spike": np.zeros_like,
}


def test_every_function_is_checked_here():
    assert OPERATIONS.keys() - ANALYTIC.keys() == {"constant", "add", "subtract", "multiply", "power"}


@pytest.mark.parametrize("name", ANALYTIC)
def test_an_operation_agrees_with_itself(name):
    rng, graph, function = np.random.default_rng(1), Graph(), ANALYTIC[name]
    node = graph.apply(name, graph.x)
    program = graph.program(node)
    centre = rng.uniform(0.01 if name == "log" else -0.99 if name == "log1p" else -6, 6, 400)
    radius = 10 ** rng.uniform(-3, 0.7, centre.size)
    np.testing.assert_allclose(program(centre), function(centre + 0j).real, rtol=1e-12)
    slope = function(centre + 1e-7j).imag / 1e-7
    np.testing.assert_allclose(graph.program(differentiate(graph, node))(centre), slope, rtol=1e-7, atol=1e-12)

    (interval,) = enclose(program, centre, centre + radius)
    inside = program(centre + radius * np.linspace(0, 1, 50)[:, None])
    assert np.all((interval.low <= inside) & (inside <= interval.high))
    assert np.all(
        interval.high - interval.low <= 1.01 * np.ptp(inside, axis=0) + 0.02 * interval.size + np.isinf(interval.size)
    )

    (disc,) = program.run(DISCS, Disc(centre, radius))
    rim = centre + radius * np.exp(2j * np.pi * np.arange(64) / 64)[:, None]
    strays, is_bounded = np.abs(function(rim) - disc.centre).max(axis=0), np.isfinite(disc.radius)
    assert is_bounded.mean() > 0.8
    assert np.all((strays <= disc.radius * (1 + 1e-9) + 1e-15)[is_bounded])


def exp(u):
    return Decimal(u).exp()


def ln(u):
    return Decimal(u).ln()


HARMLESS = {
    "sech(100x)": lambda x: 2 / (exp(100 * x) + exp(-100 * x)),
    "1/cosh(100x)^2": lambda x: 4 / (exp(100 * x) + exp(-100 * x)) ** 2,
    "log(1+exp(100x))/100": lambda x: ln(1 + exp(100 * x)) / 100,
    "log2(1 + 2^(300x))/300": lambda x: ln(1 + 2 ** (300 * x)) / ln(2) / 300,
    "log(cosh(100x))/100": lambda x: ln((exp(100 * x) + exp(-100 * x)) / 2) / 100,
    "log(sigmoid(300x))/300": lambda x: -ln(1 + exp(-300 * x)) / 300,
    "log(exp(100x) + 2exp(-50x))/100": lambda x: ln(exp(100 * x) + 2 * exp(-50 * x)) / 100,
    "exp(100x)/(1+exp(100x))": lambda x: 1 / (1 + exp(-100 * x)),
    "exp(100x)/(1 + exp(100x))^2": lambda x: exp(100 * x) / (1 + exp(100 * x)) ** 2,
    "(2 - 3exp(300x))/(1 + exp(300x))": lambda x: (2 - 3 * exp(300 * x)) / (1 + exp(300 * x)),
    "(exp(200x) - x)/(2 + e^(200x))": lambda x: (exp(200 * x) - x) / (2 + exp(200 * x)),
    "(exp(100x) - exp(-100x))/(exp(100x) + exp(-100x))": lambda x: 1 - 2 / (exp(200 * x) + 1),
    "sinh(100x)/cosh(100x)": lambda x: 1 - 2 / (exp(200 * x) + 1),
    "exp(200x)/(exp(200x) + exp(-200x) + 1)": lambda x: 1 / (1 + exp(-400 * x) + exp(-200 * x)),
    "exp(200x)/sqrt(1 + exp(400x))": lambda x: 1 / (1 + exp(-400 * x)).sqrt(),
    "exp(-50(x-1)^2)/(exp(-50(x-1)^2) + exp(-50(x+1)^2))": lambda x: 1 / (1 + exp(-200 * x)),
    "expm1(1e-8x)*1e8": lambda x: (exp(x / 10**8) - 1) * 10**8,
    "1e8(1 - exp(1e-8x))": lambda x: (1 - exp(x / 10**8)) * 10**8,
    "1e8*log1p(1e-8x)": lambda x: ln(1 + x / 10**8) * 10**8,
    "1e8 log(1 + 1e-8x)": lambda x: ln(1 + x / 10**8) * 10**8,
    "-1e7*sinh(x/1e7)": lambda x: (exp(-x / 10**7) - exp(x / 10**7)) * 10**7 / 2,
    "x*expm1(1e-12)/log1p(1e-12)": lambda x: x * (1 + Decimal("1e-12")),
}


@pytest.mark.parametrize("text", HARMLESS)
def test_harmless_formulas_keep_their_digits_and_sample(text):
    sde, x = core.SDE(text), [-800, -9, -0.3, -0.004, 0.002, 0.05, 1, 9, 800]
    with localcontext(prec=50):
        expected = [float(HARMLESS[text](Decimal(place))) for place in x]
    np.testing.assert_allclose(coefficients(sde).b(x), expected, rtol=1e-13, atol=1e-15)
    assert core.sample(sde, 10, rng=1).law_error < 1e-11


@pytest.mark.parametrize(
    ("arguments", "same"),
    [
        ({"drift": "exp(x)/(1+exp(x))", "x": 800}, {"drift": 1, "x": 800}),
        ({"drift": "expm1(1e-8x)*1e8"}, {"drift": "x"}),
        ({"drift": "abs(x^2-2x+1)", "T": 0.1}, {"drift": "(x - 1)^2", "T": 0.1}),
        ({"drift": "abs(x-sin(x))", "T": 0.1}, {"drift": "sign(x)(x - sin(x))", "T": 0.1}),
        ({"drift": "-x abs(x^4-4x^3+6x^2-4x+1)", "T": 0.1}, {"drift": "-x(x - 1)^4", "T": 0.1}),
        ({"drift": "abs(x - tanh(x))", "T": 0.1}, {"drift": "|x| - |tanh(x)|", "T": 0.1}),
        ({"drift": "tanh(exp(200x))"}, {"drift": "tanh(exp(min(200x, 5)))"}),
        ({"drift": 0, "sigma": "2 + tanh(x)"}, {"drift": 0, "sigma": "1 + 2sigmoid(2x)"}),
        ({"drift": 0, "sigma": "1+((x^2)^2)^0.25"}, {"drift": 0, "sigma": "1 + |x|"}),
    ],
    ids=lambda arguments: f"{arguments['drift']}, {arguments.get('sigma', 1)}",
)
def test_an_awkward_spelling_has_the_law_of_a_plain_one(arguments, same):
    sde, law = core.SDE(**arguments), core.law(core.SDE(**same))
    levels = np.array([0.01, 0.2, 0.5, 0.8, 0.99])
    np.testing.assert_allclose(core.law(sde).cdf(law.ppf(levels)), levels, atol=1e-6)
    assert fits(core.sample(sde, 20_000, rng=2).values, law)


@pytest.mark.parametrize("sigma", ["1+((x^2)^2)^0.25", "1 + (x^4)^0.25", "1 + sqrt(4x^2)", "1 + sqrt(x*x/(1 + x^2))"])
def test_a_root_of_an_even_power_makes_a_threshold(sigma):
    assert [threshold.place for threshold in coefficients(core.SDE(0, sigma=sigma, x=1)).thresholds] == [0]


def test_the_error_functions_have_their_usual_names():
    x = np.linspace(-20, 20, 41)
    for names, expected in [
        ("erf math.erf scipy.special.erf", special.erf(x)),
        ("erfc Erfc", special.erfc(x)),
        ("Phi Φ normcdf norm.cdf scipy.stats.norm.cdf pnorm ndtr", stats.norm.cdf(x)),
    ]:
        for name in names.split():
            np.testing.assert_allclose(coefficients(core.SDE(f"{name}(x)")).b(x), expected, rtol=1e-12)
    np.testing.assert_allclose(coefficients(core.SDE("pnorm(x, 1 + 1, 2*2)")).b(x), stats.norm.cdf(x, 2, 4))
    assert core.Formula("Phi(x)", "erf(x)").tex == (r"{\Phi}{\left(x \right)}", r"\operatorname{erf}{\left(x \right)}")


@pytest.mark.parametrize(
    ("text", "parameters", "at_3"),
    [
        ("E*x + Ex + e", {"E": -2}, np.e - 12),
        ("kX + kx", {"kX": 5, "k": 1}, 8),
        ("pi + np.pi", {"pi": 1}, 1 + np.pi),
        ("Phi(1 - x) + erf", {"Phi": 2, "erf": 1}, -3),
    ],
)
def test_a_declared_name_wins(text, parameters, at_3):
    assert coefficients(core.SDE(text, parameters=parameters)).b(3) == pytest.approx(at_3)

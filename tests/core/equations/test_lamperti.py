"""The table of the Lamperti transform, against closed forms in mpmath."""

import pickle

import mpmath
import numpy as np
import pytest

import core
from core.equations import coefficients
from core.equations.lamperti.fit_error import fit_error
from core.equations.lamperti.tabulation import lamperti_table
from core.equations.series import RADII, expand
from tests.reference import ENDS, GENERAL, WALLS

HARDER = [
    core.SDE("x - x^3", T=100),
    core.SDE("-x^3", x=10),
    core.SDE(0, sigma="2 + tanh(100x)"),
    core.SDE("1 - x", T=1e15, absorb_below=-1, absorb_above=1),
    core.SDE("1 - x", T=1e15, reflect_below=-1, absorb_above=1),
    core.SDE("2x(1 - x)", sigma="sqrt(x(1 - x))", x=0.2, T=1e15),
]


def table_of(drift, **arguments):
    return lamperti_table(core.SDE(drift, **arguments))


def exactly(function, points):
    with mpmath.workdps(80):
        return np.array([float(function(mpmath.mpf(float(point)))) for point in points])


def test_the_law_error_counts_the_rounding_of_the_formula():
    table = table_of("-(x^3-90x^2+2700x-27000)", x=30)
    y = np.linspace(29, 31, 2001)
    seen = np.abs(table.c(y) - exactly(lambda x: -((x - 30) ** 3), y)).max() / 2
    assert 1e-12 < seen < table.fit_error < 200 * seen
    assert table_of("-(x-30)^3", x=30).fit_error < 1e-13


@pytest.mark.parametrize("sde", [case[0] for case in GENERAL.values()] + HARDER, ids=repr)
def test_ordinary_equations_leave_half_of_the_bound_to_the_windows(sde):
    assert lamperti_table(sde).law_error < 5e-13


def test_rounding_that_paths_seldom_meet_counts_for_little():
    drift = "-x if x < 3.5 else -x + (1e5 + sin(x)) - 1e5"
    far, near = (table_of(drift, x=x).fit_error for x in (0, 3.4))
    assert far < 1e-13 < 1e-11 < near


@pytest.mark.parametrize(
    ("arguments", "time_above_half"),
    [
        ({"drift": "-x", "T": 1000}, 1000 * mpmath.erfc(0.5) / 2),
        ({"drift": "1e-9x", "T": 1e9, "absorb_below": -1, "absorb_above": 1}, 1 / 8),
        ({"drift": "1e-9x", "T": 100, "reflect_below": -1, "reflect_above": 1, "beta": {0.5: 0.5}}, 50),
    ],
)
def test_an_error_is_weighed_by_a_true_bound_on_the_time_spent_there(arguments, time_above_half):
    table = table_of(**arguments)
    edges = np.union1d(np.linspace(*table.span, 401), [0.0, 0.5])
    bound = fit_error(table, edges, 1e-6 * (edges[:-1] >= 0.5), arguments["T"])
    assert 1 <= bound / (1e-6 * mpmath.sqrt(time_above_half) / 2) < 2


@pytest.mark.parametrize(
    ("drift", "sigma", "setting", "message"),
    [
        (0, "1+abs(x)^1.5", "sigma", "sigma has a second derivative that is infinite.* near x = 0,"),
        ("-x", "1+abs(x)^1.5", "sigma", "sigma has a second derivative"),
        ("-x", "(2 + sin(x) + 1e12) - 1e12", "sigma", "sigma loses too many digits"),
        ("(sin(x) + 1e12) - 1e12", "2 + sin(x)", "drift", "drift is b/σ − σ′/2, and that loses too many digits"),
    ],
)
def test_a_refusal_blames_the_formula_at_fault(drift, sigma, setting, message):
    with pytest.raises(core.InputError, match=message) as refusal:
        table_of(drift, sigma=sigma)
    assert refusal.value.setting == setting


@pytest.mark.parametrize(
    ("text", "b"),
    [
        ("sech(100x)", lambda x: mpmath.sech(100 * x)),
        ("log(1+exp(100x))/100", lambda x: mpmath.log(1 + mpmath.exp(100 * x)) / 100),
        ("log(cosh(100x))/100", lambda x: mpmath.log(mpmath.cosh(100 * x)) / 100),
        ("exp(100x)/(1+exp(100x))", lambda x: 1 / (1 + mpmath.exp(-100 * x))),
    ],
)
def test_smoothed_jumps_are_tabulated_within_the_bound(text, b):
    table, y = table_of(text), np.sinh(np.linspace(-6, 6, 300)) / 50
    assert np.abs(table.c(y) - exactly(b, y)).max() / 2 <= table.fit_error < 1e-13


@pytest.mark.parametrize("name", WALLS)
def test_a_wall_ends_the_span_and_maps_back_to_exactly_its_place(name):
    sde = WALLS[name].sde
    table = lamperti_table(sde)
    walls = [(side, wall) for side, wall in enumerate(coefficients(sde).boundaries) if wall]
    assert walls
    for side, wall in walls:
        boundary, outwards = table.boundaries[side], 2 * side - 1
        assert (boundary.place, boundary.kind, boundary.y) == (wall.place, wall.kind, table.span[side])
        assert (table.to_x(boundary.y + outwards * np.array([0.0, 1e-9, 5.0])) == wall.place).all()
        inside = table.to_x(boundary.y - outwards * np.geomspace(1e-17, 0.1, 50))
        assert (outwards * (inside - wall.place) <= 0).all()


def test_a_formula_needs_no_meaning_beyond_the_walls():
    table, y = table_of("log(x)", x=1, absorb_below=0.01, reflect_above=3), np.linspace(0.01, 3, 100)
    np.testing.assert_allclose(table.c(y), np.log(y), atol=1e-13, rtol=0)
    assert table.c(-1.0) == pytest.approx(np.log(0.01))


@pytest.mark.parametrize(
    ("drift", "arguments", "slope"),
    [
        ("-530x", {"T": 10}, -530),
        ("-x", {"T": 1e15}, -1),
        ("1.67e-16(1e5 - x)", {"sigma": 5e-5, "x": 1e5, "T": 1.8e12}, -1.67e-16),
        ("-x - sign(x)", {"x": 20}, -1),
        ("0.05x", {"sigma": "0.2x", "x": 100}, 0),
        ("-2x log(x)", {"sigma": "0.3x", "x": 1}, -2),
        (3, {"sigma": 2}, 0),
    ],
)
def test_a_linear_drift_is_recognised(drift, arguments, slope):
    table = table_of(drift, **arguments)
    y = np.linspace(*table.span, 9)
    assert table.line[1] == pytest.approx(slope, rel=1e-13, abs=0)
    np.testing.assert_allclose(table.c(y), table.line[0] + slope * y, atol=1e-12 * np.abs(table.c(y)).max())
    assert table.law_error < 5e-13


@pytest.mark.parametrize(
    ("drift", "arguments"),
    [("-x + 1e-11sin(x)", {}), ("-x", {"beta": 0.1}), ("-x", {"reflect_below": -1}), ("-abs(x)", {}), ("sign(x)", {})],
)
def test_nothing_else_is_taken_for_a_line(drift, arguments):
    assert table_of(drift, **arguments).line is None


@pytest.mark.parametrize(
    ("drift", "sigma", "x", "dimension", "growth", "to_x"),
    [
        ("0.1(0.1 - x)", "0.5 sqrt(x)", 0.1, 0.16, -0.05, lambda d: d**2 / 16),
        ("0.5(0.09 - x)", "0.3 sqrt(x)", 0.0, 2, -0.25, lambda d: 0.0225 * d**2),
        ("0.05x", "0.8 x^0.75", 1, -2, 0.0125, lambda d: (0.2 * d) ** 4),
        ("0.05x", "sqrt(-0.64x)", -1, 0, 0.025, lambda d: -0.16 * d**2),
        ("0.1(0.7 - 3x)", "sqrt(3x - 0.7)", 0.3, 0, -0.15, lambda d: 0.7 / 3 + 0.75 * d**2),
        ("1/(2x) - x", 1, 1, 2, -1, lambda d: d),
    ],
)
def test_plain_ends_have_no_remainder_and_a_closed_form(drift, sigma, x, dimension, growth, to_x):
    table = table_of(drift, sigma=sigma, x=x, T=5)
    (end,) = filter(None, table.boundaries)
    assert end.bessel.dimension == (dimension if dimension == round(dimension) else pytest.approx(dimension))
    assert (end.y, end.bessel.growth, end.bessel.radius) == (0, pytest.approx(growth), np.inf)
    assert end.bessel.remainder is None
    inwards, d = np.sign(sum(table.span)), np.geomspace(1e-40, 3, 60)
    np.testing.assert_allclose(table.to_x(inwards * d), to_x(d), rtol=2e-14)
    d = np.geomspace(end.bessel.inner, 3, 500)
    np.testing.assert_allclose(inwards * table.c(inwards * d), (dimension - 1) / (2 * d) + growth * d, atol=1e-13)
    assert end.bessel.inner <= np.sqrt(5) / 64


def test_a_first_piece_before_a_threshold_has_no_remainder():
    table = lamperti_table(ENDS["threshold rate that touches 0"].sde)
    bessel = table.boundaries[0].bessel
    assert (bessel.remainder, bessel.radius) == (None, table.thresholds[0].y)
    assert bessel.radius == pytest.approx(2 * np.sqrt(0.05) / 0.3, rel=1e-14)


@pytest.mark.parametrize(("low", "width"), [(0, 1), (-3, 2), (1 / 3, 0.7)])
def test_both_ends_of_a_gene_frequency_match_the_closed_form(low, width):
    p = f"((x - {low!r})/{width})"
    drift = f"{width}(0.1(1 - {p}) - 0.05{p} - {p}(1 - {p}))"
    sde = core.SDE(drift, sigma=f"{width}sqrt({p}(1 - {p}))", x=low + width / 5, T=2)
    table = pickle.loads(pickle.dumps(lamperti_table(sde)))

    def c(y):
        p = mpmath.sin(y / 2) ** 2
        return ((1 - p) / 10 - p / 20 - p * (1 - p) - (1 - 2 * p) / 4) / mpmath.sqrt(p * (1 - p))

    below, above = table.boundaries
    assert above.y - below.y == pytest.approx(np.pi, rel=1e-14)
    assert (below if abs(low) < abs(low + width) else above).y == 0
    for end, dimension, away in ((below, 0.4, c), (above, 0.2, lambda d: -c(mpmath.pi - d))):
        bessel = end.bessel
        assert bessel.dimension == pytest.approx(dimension, rel=1e-13)
        assert 0.8 * np.pi < bessel.radius < 0.87 * np.pi
        d = np.geomspace(1e-12, bessel.radius, 400)
        fifths = round(5 * dimension)
        r = exactly(lambda d, k=fifths, away=away: away(d) - (mpmath.mpf(k) / 5 - 1) / (2 * d), d)
        np.testing.assert_allclose(bessel.remainder(d, 1), r - bessel.growth * d, atol=2e-13, rtol=0)
        assert bessel.remainder(0.0) == bessel.remainder(0.0, 1) == 0
    d = np.linspace(below.bessel.inner, np.pi - above.bessel.inner, 500)
    np.testing.assert_allclose(table.c(below.y + d), exactly(c, d), rtol=1e-12, atol=1e-13)
    d = np.geomspace(1e-30, np.pi, 3000)
    np.testing.assert_allclose(table.to_x(below.y + d), low + width * np.sin(d / 2) ** 2, rtol=2e-13, atol=0)
    assert table.law_error < 5e-13


@pytest.mark.parametrize("gamma", [0.3, 0.7, 0.9])
def test_a_power_that_is_not_smooth_gets_graded_cells(gamma):
    table = table_of("x - x^1.1", sigma=f"x^{gamma}", x=0.01, T=20)
    bessel = table.boundaries[0].bessel
    d = np.geomspace(1e-20, bessel.radius, 500)
    r = -(((1 - gamma) * d) ** ((1.1 - gamma) / (1 - gamma)))
    np.testing.assert_allclose(bessel.remainder(d, 1), r, atol=2 * table.fit_error / np.sqrt(20), rtol=1e-14)
    assert table.fit_error < 5e-13


def test_an_end_lost_in_rounding_is_followed_to_the_last_digit():
    table = table_of("-(1 + 0.64x)(1 - x^2) + 0.1(1 - x^2)cos(x)", sigma="0.8(1 - x^2)", x=0.1, T=5)
    y = np.linspace(*table.span, 300)
    z = np.arctanh(0.1) + 0.8 * (y - table.start)
    assert table.to_x(y[:1]) < -1 + 1e-12
    np.testing.assert_allclose(table.to_x(y), np.tanh(z), atol=1e-13, rtol=0)
    np.testing.assert_allclose(table.c(y), (0.1 * np.cos(np.tanh(z)) - 1) / 0.8, atol=1e-13, rtol=0)
    assert table.fit_error < 1e-12


@pytest.mark.parametrize(("time", "space"), [(1e-15, 1e12), (1e15, 1e-12), (1e15, 1e20), (1e-15, 1e-20)])
@pytest.mark.parametrize(
    ("drift", "sigma", "x"),
    [
        ("x - x^3", "1", 0.5),
        ("-sign(x)", "1 if x < 0 else 2", 0.5),
        ("-x", "2 + sin(x)", 0.5),
        ("2x(1 - x)", "sqrt(x(1 - x))", 0.2),
    ],
)
def test_units_do_not_matter(drift, sigma, x, time, space):
    plain, root = table_of(drift, sigma=sigma, x=x), time**0.5
    drift, sigma = (text.replace("x", f"(x/{space})") for text in (drift, sigma))
    scaled = table_of(f"{space / time}({drift})", sigma=f"{space / root}({sigma})", x=x * space, T=time)
    offsets = np.linspace(-0.8, 2, 50)
    one, other = plain.start + offsets, scaled.start + root * offsets
    np.testing.assert_allclose(scaled.c(other) * root, plain.c(one), rtol=1e-11, atol=1e-12)
    np.testing.assert_allclose(scaled.to_x(other) / space, plain.to_x(one), rtol=1e-11, atol=1e-12)
    assert scaled.law_error < 5e-13


@pytest.mark.parametrize(
    ("text", "place", "f"),
    [
        ("sqrt(1 - x^2)", 1, lambda x: mpmath.sqrt(1 - x * x)),
        ("log(x)/(1 + x^0.3)", 1, lambda x: mpmath.log(x) / (1 + x ** mpmath.mpf(0.3))),
        ("tanh(sqrt(-x)) + exp(x)", 0, lambda x: mpmath.tanh(mpmath.sqrt(-x)) + mpmath.exp(x)),
        ("1/(1 + (-x)^0.7) - atan(3x - 1)", 0, lambda x: 1 / (1 + (-x) ** mpmath.mpf(0.7)) - mpmath.atan(3 * x - 1)),
    ],
)
def test_the_tail_of_a_series_bounds_what_is_left_out(text, place, f):
    (piece,) = coefficients(core.SDE(text, x=place - 0.1, T=1e-9)).pieces(place - 0.1, place)
    (series,) = expand(piece.b, float(place), -1.0, 6)
    chosen = np.flatnonzero((series.truncation() > 1e-12) & (series.truncation() < 1e-3))
    errors = np.abs([series(u) for u in RADII[chosen]] - exactly(lambda u: f(place - u), RADII[chosen]))
    assert chosen.size > 5
    assert (errors <= series.truncation()[chosen]).all()
    assert (errors > 1e-5 * series.truncation()[chosen]).all()

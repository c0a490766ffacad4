"""Following a formula up to a wall, from a zero of σ, and in any units."""

import math

import pytest

from core.formula import POSITIVE, Graph, follow, joined, parse


def followed(text, start, direction, end=math.inf, **options):
    return follow(parse(text), Graph(), {}, start, direction, end, **options)


def test_nothing_beyond_a_wall_is_judged():
    found = followed("log(x) + sign(x - 0.7) + sign(x - 0.2)", 1, -1, 0.5)
    assert (found.cuts, found.fault) == ([0.7], None)
    assert followed("log(x)", 1, -1, 0).fault.place == 0


def test_a_start_on_a_wall_has_one_side():
    below, above = followed("sign(x) + sign(x - 1)", 0, -1, 0), followed("sign(x) + sign(x - 1)", 0, 1)
    assert (below.nodes, below.fault) == ([], None)
    assert joined(below, 0, above) == ([1], above.nodes)


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        *((text, 0, None) for text in ("sqrt(max(x, 0))", "x**0.5", "sqrt(x) + x", "sqrt(1 - exp(-x))")),
        *((text, 0, 1) for text in ("sqrt(abs(x*(1 - x)))", "sqrt(x)*sqrt(1 - x)", "sqrt(max(x - x^2, 0))")),
        ("sqrt(2 - x^2)", -math.sqrt(2), math.sqrt(2)),
        ("sqrt(cos(x))", -math.pi / 2, math.pi / 2),
        ("sqrt(1e-24 - x^2)", -1e-12, 1e-12),
        ("sqrt(1e12x - x^2)", 0, 1e12),
    ],
)
def test_the_zeros_of_sigma_are_found_from_inside_and_from_one_of_them(text, low, high):
    inside = 1 if high is None else (low + high) / 2
    assert followed(text, inside, -1, is_volatility=True).fault == (pytest.approx(low, rel=1e-15, abs=0), POSITIVE)
    assert followed(text, low, -1, is_volatility=True).fault.place == low
    for start in (inside, low):
        found = followed(text, start, 1, is_volatility=True, open_start=True)
        assert (len(found.nodes), found.unproved) == (1, [])
        assert found.fault == (high and (pytest.approx(high, rel=1e-15, abs=0), POSITIVE))


@pytest.mark.parametrize("length", [1e-20, 1e-9, 1, 1e9, 1e20])
@pytest.mark.parametrize("start", [0, -0.3, -2])
def test_jumps_are_found_in_any_units(length, start):
    text = f"(x^2 > 7*{length}^2) + (x/{length} + 0.1 > sin(x/{length} + 0.1)) + (exp(x/{length}) + x/{length} > 1)"
    found = followed(text, start * length, 1)
    expected = [cut for cut in (-0.1, 0, math.sqrt(7)) if cut > start]
    assert [cut / length for cut in found.cuts] == pytest.approx(expected, rel=1e-14, abs=1e-14)
    assert found.fault is None

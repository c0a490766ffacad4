"""What each preset says to notice is so."""

import numpy as np
import pytest

import core
from core.equations import coefficients
from explorer.settings.presets import PRESETS, to_notice
from explorer.settings.state import State


def sde_of(title, **changes):
    state = State(**next(preset for preset in PRESETS if preset.title == title).settings())
    state.change(**changes)
    assert to_notice(state.equation())
    return state.problem().sde()


def law_of(title, **changes):
    return core.law(sde_of(title, **changes))


def jump(law, place):
    return law.pdf(place * (1 + 1e-9) + 1e-12) / law.pdf(place * (1 - 1e-9) - 1e-12)


def test_thresholds_and_wells():
    wells, sharper = law_of("Double well"), law_of("Double well", parameters=(("s", 0.5),))
    assert sharper.pdf(1) > wells.pdf(1) > 1.5 * wells.pdf(0)
    assert [jump(law_of("Two jumps"), place) for place in (0, 1)] == pytest.approx([1, 1], abs=1e-3)
    assert jump(law_of("Threshold prices"), 90) == pytest.approx((0.35 / 0.2) ** 2, rel=1e-3)
    assert jump(law_of("Threshold prices", parameters=(("s", 0.2), ("a", 90.0))), 90) == pytest.approx(1, rel=1e-3)
    for place in (0.035, 0.04, 0.045):
        rates = np.linspace(0, 0.08, 801)
        density = law_of("Threshold interest rate", parameters=(("a", place),)).pdf(rates)
        assert rates[density.argmax()] == pytest.approx(place, abs=2e-4)
    assert [jump(law_of("Layered media"), place) for place in (0, 1)] == pytest.approx([1, 1], abs=1e-3)
    assert jump(law_of("Layered media", beta=0.0), 0) == pytest.approx(4, rel=1e-3)


def test_wrong_answers_are_rarer_but_just_as_quick():
    def exits(**changes):
        return [core.exit_law(sde_of("A decision between two walls", **changes), side) for side in ("below", "above")]

    (wrong, right), (wrong_off_centre, right_off_centre) = exits(), exits(x=0.3)
    assert wrong.probability < 0.2 * right.probability
    assert wrong.mean() == pytest.approx(right.mean(), rel=1e-5)
    assert wrong_off_centre.mean() > 1.2 * right_off_centre.mean()


def test_later_dividends_ruin_fewer():
    ruined = [law_of("Ruin under a dividend threshold", parameters=(("a", a),)).atoms[0] for a in (1.0, 2.0, 4.0)]
    assert ruined == sorted(ruined, reverse=True)
    assert ruined[0] > 1.2 * ruined[2]


@pytest.mark.parametrize("a", [0.5, 1.0, 2.0])
def test_a_queue_peaks_where_help_joins_in(a):
    law, backlogs = law_of("A queue", parameters=(("a", a),)), np.linspace(0, 4, 401)
    assert (backlogs[law.pdf(backlogs).argmax()], dict(law.atoms)) == (pytest.approx(a, abs=0.011), {})


def test_a_rate_touches_0_until_its_noise_is_low():
    law = law_of("A rate that touches 0")
    assert (law.cdf(1e-6), dict(law.atoms)) == (pytest.approx(1 / 3, abs=0.02), {})
    rates = (sde_of("A rate that touches 0", parameters=(("s", s),)) for s in (0.5, 0.15, 0.14))
    assert [coefficients(rate).boundaries[0].kind for rate in rates] == ["reflecting", "reflecting", "entrance"]


def test_a_favoured_gene_is_often_lost():
    atoms = law_of("A gene that is lost or fixed").atoms
    assert 0.4 < atoms[0] < atoms[1]


def test_a_sentence_goes_with_the_wall_that_it_speaks_of():
    state = State(**next(preset for preset in PRESETS if preset.title == "A queue").settings())
    state.change(reflect_below=None)
    assert to_notice(state.equation()) == ""

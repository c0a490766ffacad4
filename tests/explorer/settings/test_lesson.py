"""The lesson's links, and its page in the manual, which is rewritten by running this file."""

import re
import textwrap
from pathlib import Path

import pytest

from core.samplers import TooSlow
from explorer.settings.lesson import EXPERIMENTS, step_query
from explorer.settings.links import query_of, state_from
from explorer.settings.number_text import parse_number

DOC = Path(__file__).parents[3] / "docs/lesson.md"
STEPS = [(number, step) for number, experiment in enumerate(EXPERIMENTS, 1) for step in experiment.steps]


def experiments_in_markdown():
    parts = []
    for number, experiment in enumerate(EXPERIMENTS, 1):
        time = f"{experiment.minutes} minutes" if experiment.minutes else "homework"
        parts.append(f"## {number}. {experiment.title} ({time})")
        for index, step in enumerate(experiment.steps):
            query = step_query(number, step) if index else f"lesson={number}"
            parts.append(f"[{step.action}](http://localhost:5006/explorer?{query}).\n{textwrap.fill(step.words, 118)}")
    return "\n\n".join(parts) + "\n"


def introduction():
    return DOC.read_text(encoding="utf-8").partition("## ")[0]


def test_the_manual_has_the_pages_lesson():
    assert DOC.read_text(encoding="utf-8") == introduction() + experiments_in_markdown()
    assert f"A {sum(experiment.minutes for experiment in EXPERIMENTS)}-minute lesson" in introduction()


@pytest.mark.parametrize("number", range(1, len(EXPERIMENTS) + 1))
def test_its_number_alone_opens_an_experiment(number):
    alone, complaints = state_from(f"lesson={number}")
    whole = state_from(step_query(number, EXPERIMENTS[number - 1].steps[0]))[0]
    assert (query_of(alone), complaints) == (query_of(whole), [])


def test_a_link_keeps_what_was_changed_during_an_experiment():
    state = state_from("lesson=8&present=1&n=500")[0]
    assert (state.absorb_above, state.quantity, state.present, state.n) == (1, "exit", True, 500)
    state.change(absorb_above=None, quantity="position")
    assert query_of(state_from(query_of(state))[0]) == query_of(state)


@pytest.mark.parametrize(("number", "step"), STEPS, ids=[step.action for _, step in STEPS])
def test_a_step_runs_and_its_plain_numbers_are_its_settings(number, step):
    """The bold ones are results, which the browser's test reads off the page."""
    state, complaints = state_from(step_query(number, step))
    assert not complaints
    if "refuses" in step.words:
        with pytest.raises(TooSlow):
            state.problem().job()
    else:
        assert state.problem().job().cost.seconds(state.n) < 60

    settings = [*state.equation().equation_settings().values(), *dict(state.parameters).values()]
    settings += [state.delta, state.steps, state.above]
    sizes = {0, *(abs(value) for value in settings if isinstance(value, int | float))}
    plain = re.sub(r"\*\*.*?\*\*|1/\(1 \+ s\)|\(1 [+−] β\)", "", f"{step.action}. {step.words}").replace("10⁻⁶", "1e-6")
    assert {parse_number(text.replace(",", "")) for text in re.findall(r"\d(?:[\d,.]|e-)*(?<=\d)", plain)} <= sizes


if __name__ == "__main__":
    DOC.write_text(introduction() + experiments_in_markdown(), encoding="utf-8")

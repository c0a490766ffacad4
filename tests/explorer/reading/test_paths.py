"""Tables of whole paths, as simulators save them."""

import io

import numpy as np
import pandas as pd
import pytest

from core import InputError
from explorer.reading import ColumnChoice, PartChoice, read_samples


def simulate(count, steps):
    """One path in each row, from 1.5 at time 0 to time 2."""
    moves = np.random.default_rng([count, steps]).normal(size=(count, steps)) * (2 / steps) ** 0.5
    return np.linspace(0, 2, steps + 1), 1.5 + np.c_[np.zeros(count), moves.cumsum(axis=1)]


def saved(writer, *arrays, **named):
    stream = io.BytesIO()
    writer(stream, *arrays, **named)
    return stream.getvalue()


def csv(frame, **options):
    return frame.to_csv(**options).encode()


def long_table(t, x):
    return pd.DataFrame({"path": np.arange(len(x)).repeat(t.size), "t": np.tile(t, len(x)), "X": x.ravel()})


# Each gives the file, whether a row or a column ends the paths, and whether the file tells the time.
WRITERS = {
    "rows": lambda t, x: (saved(np.savetxt, x), "column", False),
    "columns": lambda t, x: (saved(np.savetxt, x.T, delimiter=","), "row", False),
    "rows, no start": lambda t, x: (saved(np.savetxt, x[:, 1:]), "column", False),
    "columns, no start": lambda t, x: (saved(np.savetxt, x.T[1:]), "row", False),
    "rows under times": lambda t, x: (saved(np.savetxt, np.r_[[t], x], delimiter=","), "column", True),
    "rows under times, no start": lambda t, x: (saved(np.savetxt, np.r_[[t], x][:, 1:]), "column", True),
    "columns beside times": lambda t, x: (saved(np.savetxt, np.c_[t, x.T], newline=" \n"), "row", True),
    "trailing commas": lambda t, x: (saved(np.savetxt, x.T, delimiter=",", newline=",\n"), "row", False),
    "pandas rows": lambda t, x: (csv(pd.DataFrame(x)), "column", False),
    "pandas rows, no index": lambda t, x: (csv(pd.DataFrame(x), index=False), "column", False),
    "pandas rows, times": lambda t, x: (csv(pd.DataFrame(x, columns=t)), "column", True),
    "pandas rows, corner": lambda t, x: (csv(pd.DataFrame(x, columns=t).rename_axis("path")), "column", True),
    "pandas rows, t=": lambda t, x: (csv(pd.DataFrame(x, columns=t).add_prefix("t="), index=False), "column", True),
    "pandas columns": lambda t, x: (csv(pd.DataFrame(x.T)), "row", False),
    "pandas columns, times": lambda t, x: (csv(pd.DataFrame(x.T, index=t)), "row", True),
    "pandas columns, t": lambda t, x: (csv(pd.DataFrame(x.T, index=t).rename_axis("t")), "row", True),
    "decimal commas": lambda t, x: (csv(pd.DataFrame(x.T, index=t), sep=";", decimal=","), "row", True),
    "with a mean": lambda t, x: (csv(pd.DataFrame(x.T).add_prefix("X").assign(mean=x.mean(axis=0))), "row", False),
    "long": lambda t, x: (csv(long_table(t, x), index=False), "row", True),
    "long, by time": lambda t, x: (csv(long_table(t, x).sort_values(["t", "path"])), "row", True),
    "npy rows": lambda t, x: (saved(np.save, x), "column", False),
    "npy columns": lambda t, x: (saved(np.save, x.T[..., None]), "row", False),
    "npy beside times": lambda t, x: (saved(np.save, np.c_[t, x.T]), "row", True),
    "npz rows": lambda t, x: (saved(np.savez, t=t, X=x, dt=0.1), "column", True),
    "npz columns": lambda t, x: (saved(np.savez, X=x.T, times=t), "row", True),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize(("count", "steps"), [(40, 8), (1003, 8), (7, 1024)])
def test_paths_are_recognised_and_give_their_last_values(writer, count, steps):
    t, x = simulate(count, steps)
    data, last, has_times = WRITERS[writer](t, x)
    with pytest.raises(ColumnChoice, match="table of paths") as question:
        read_samples(data)
    assert question.value.last == last
    samples = read_samples(data, **{last: "last"})
    assert samples.values.tolist() == x[:, -1].tolist()
    assert (samples.time, samples.warnings) == (2 if has_times else None, ())
    if not writer.startswith("long"):
        assert samples.start == (None if "no start" in writer else 1.5)
        one_path = read_samples(data, **{"row" if last == "column" else "column": "last"})
        assert one_path.values[-1] == x[-1, -1]
        assert "one path" in one_path.warnings[0]


@pytest.mark.parametrize(
    ("text", "column", "values"),
    [
        ("t,X\n0,1\n0.5,1.25\n1,0.75\n", "X", [1, 1.25, 0.75]),
        ("t X\n0 1\n0.5 1.25\n1.0 0.75\n", "X", [1, 1.25, 0.75]),
        ("# t X\n0 1\n0.5 1.25\n1.0 0.75\n", "X", [1, 1.25, 0.75]),
        ("0,1\n0.5,1.25\n1,0.75\n", "2", [1, 1.25, 0.75]),
        ("t;X;Y\n0;1;2\n0,5;1,25;0,1\n1,0;0,75;0,2\n", "Y", [2, 0.1, 0.2]),
        ("X_T\n0\n0.5\n1.25\n", None, [0, 0.5, 1.25]),
        ("My run\nX_T\n0\n0.5\n1.25\n", None, [0, 0.5, 1.25]),
        ("# X_T\n0\n0.5\n1.25\n", None, [0, 0.5, 1.25]),
        ("0\n0.5\n2\n", None, [0, 0.5, 2]),
        ("0.0,0.5,1.0\n0,0.3,0.7\n0,-0.2,-1.1\n", "3", [0.7, -1.1]),
        ("0,0.5,1\n0,0.3,0.7\n0,-0.2,-1.1\n", "last", [0.7, -1.1]),
        ("0,1,2\n0,0.3,0.7\n0,-0.2,-1.1\n", "last", [0.7, -1.1]),
        ("t,0,0.5,1\na,0,0.3,0.7\nb,0,-0.2,-1.1\n", "last", [0.7, -1.1]),
        ("My run,,\n,,\n0,0.5,1\n0,0.3,0.7\n0,-0.2,-1.1\n", "last", [0.7, -1.1]),
        ("0.1,0.2,0.3\n0.4,0.5,0.6\n", "3", [0.3, 0.6]),
    ],
)
def test_no_value_is_lost_or_invented(text, column, values):
    assert read_samples(text.encode(), column).values.tolist() == values


def test_a_first_row_that_may_be_uneven_times_is_pointed_out():
    samples = read_samples(b"0,0.1,1\n0,0.3,0.7\n0,-0.2,-1.1\n", "last")
    assert samples.values.size == 3
    assert "rises as times do" in samples.warnings[0]


@pytest.mark.parametrize("end", ["first", "last"])
@pytest.mark.parametrize(("kind", "other"), [("row", "column"), ("column", "row")])
def test_uneven_times_at_either_end_do_not_join_the_sample_in_silence(end, kind, other):
    t, x = simulate(30, 10)
    table = np.insert(x - 1.5, 0 if end == "first" else 30, np.expm1(t), axis=0)
    samples = read_samples(saved(np.savetxt, table if kind == "row" else table.T), **{other: "last"})
    assert f"The {end} {kind} of numbers rises" in samples.warnings[0]


def test_seeds_and_numbers_of_steps_are_no_times():
    ends = simulate(40, 8)[1][:, -1]
    by_seed = read_samples(csv(pd.DataFrame({"seed": range(100, 140), "X": ends}), index=False))
    by_steps = read_samples(csv(pd.DataFrame({"steps": [10, 100] * 20, "X": ends}), index=False), "X")
    for samples in (by_seed, by_steps):
        assert (samples.values.tolist(), samples.warnings) == (ends.tolist(), ())


def test_a_long_table_without_names_is_not_taken_for_three_paths():
    t, x = simulate(30, 10)
    data = saved(np.savetxt, long_table(t, x - 1.5))
    with pytest.raises(ColumnChoice) as question:
        read_samples(data)
    assert question.value.last is None
    assert "along a path" in read_samples(data, "3").warnings[0]


@pytest.mark.parametrize(
    "data", [b"t,X\n0,1\n0.5,1.25\n1,0.75\n", b"step,X\n0,1\n1,1.25\n2,0.75\n", saved(np.savez, t=[0, 0.5], X=[1, 0.7])]
)
def test_one_path_beside_its_times_is_judged_only_on_request(data):
    with pytest.raises(ColumnChoice, match="one path"):
        read_samples(data)
    assert "one path" in read_samples(data, "X").warnings[0]


@pytest.mark.parametrize("writer", [np.save, np.savetxt, lambda file, x: np.savetxt(file, x[None])])
def test_a_bare_path_gets_a_warning(writer):
    assert "along a path" in read_samples(saved(writer, simulate(1, 100)[1][0])).warnings[0]


def test_independent_values_get_no_warning():
    """The rule lies 4.5 standard deviations out, so these 400 files raise a false alarm about 1 time in 500."""
    rng = np.random.default_rng(4)
    for size in rng.integers(2, 300, 100):
        values = rng.standard_cauchy((size, 4))
        for sample in (values[:, 0], np.sort(values[:, 1]), values[:, 2].round()):
            assert read_samples(saved(np.save, sample)).warnings == ()
        with pytest.raises(ColumnChoice) as question:
            read_samples(saved(np.save, values + np.array([0, 5, 50, 9])))
        assert question.value.last is None


def test_rows_count_below_the_times_and_earlier_times_are_told():
    across = b"0,0.5,1\n0,0.3,0.7\n0,-0.2,-1.1\n"
    assert read_samples(across, row="1").values.tolist() == [0, 0.3, 0.7]
    assert read_samples(across, "2").time == 0.5
    down = read_samples(b"t,a,b\n0,0,0\n0.5,0.3,-0.2\n1,0.7,-1.1\n", row="2")
    assert (down.values.tolist(), down.time) == ([0.3, -0.2], 0.5)


@pytest.mark.parametrize("header", ["t,a,b\n", ""])
def test_times_with_a_bad_cell_are_still_no_path(header):
    text = header + "0,0,0\nNA,0.1,0.2\n0.5,0.3,-0.2\n0.75,0.7,-1.1\n"
    samples = read_samples(text.encode(), row="last")
    assert (samples.values.tolist(), samples.time, samples.warnings) == ([0.7, -1.1], None, ())
    assert "not compared with T" in samples.notes[-1]


def test_a_path_that_ends_early_in_a_long_table_is_pointed_out():
    samples = read_samples(csv(long_table(*simulate(10, 4))[:-1]), row="last")
    assert samples.values.size == 9
    assert "Only 9 of 10 paths" in samples.warnings[0]


def test_columns_past_the_first_thousand_go_by_name_and_number():
    _, x = simulate(3, 1500)
    data = csv(pd.DataFrame(x).add_prefix("s").assign(method="Euler"), index=False)
    for wanted, step in (("s1200", 1200), ("1201", 1200), ("last", 1500)):
        samples = read_samples(data, wanted)
        assert (samples.values.tolist(), samples.column) == (x[:, step].tolist(), f"s{step}")


def test_two_tables_of_paths_raise_a_question():
    t, x = simulate(30, 20)
    data = saved(np.savez, t=t, X=x, W=x - 1.5)
    with pytest.raises(PartChoice) as question:
        read_samples(data, "last")
    assert question.value.parts == ("X", "W")
    assert read_samples(data, "last", part="X").values.tolist() == x[:, -1].tolist()


@pytest.mark.parametrize(
    ("text", "answers", "message"),
    [
        ("0,0,0\n0.1,0.5,0.2\n0.3,NaN,0.1\n", {"row": "last"}, "Line 3, cell 2, has 'NaN'"),
        ("0,0,0\n0.1,0.5,0.2\n0.3,0.4\n", {"row": "last"}, "Line 3 has 2 cells"),
        ("s,a,b\nx,0.1,0.5\ny,0.2,0.3\nmean,0.15,0.4\n", {"row": "last"}, "looks like a summary"),
        ("0,NaN,0.5,0.75,1\n0,0.1,0.5,0.2,0.4\n0,0.3,0.1,0.6,0.2\n", {"column": "last"}, "Line 1, cell 2"),
        ("0,0,0,0\n0.1,(0.5),0.2,0.6\n0.3,(0.4),0.1,0.2\n", {"row": "last"}, "Line 3, cell 2, has"),
        ("0,0,0,0\n0.1,0.5,0.2,failed\n0.3,0.4,0.1,failed\n", {"column": "last"}, "Line 2 has 'failed'"),
        ("#DIV/0!,0.25,0.5,0.75\n0,0.1,0.5,0.2\n0,0.3,0.1,0.6\n", {"row": "1"}, "Line 1, cell 1"),
        ("0.1,0.5\n0.3,0.4\n", {"row": "3"}, "that many rows"),
        ("0.1,0.5\n0.3,0.4\n", {"row": "0"}, "number from 1"),
        ("0.1,0.5\n0.3,0.4\n", {"row": "1", "column": "1"}, "one or the other"),
        ("0.1\n0.3\n", {"row": "2"}, "no row of samples"),
    ],
)
def test_refusals(text, answers, message):
    with pytest.raises(InputError, match=message):
        read_samples(text.encode(), **answers)

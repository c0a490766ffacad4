"""Exit times as people save them. No survivor may be lost, and no side mistaken."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from core import InputError
from explorer.reading import Answers, ColumnChoice, SideChoice, read_samples, with_sides
from explorer.reading.matlab import read_mat

T, WALLS = 6.0, (-1.5, 2.0)
SIDES = np.array([0, 0, 1, -1, 1, 1, 0, -1, 1, 1, -1, 1, 0, 1, -1, 1, 0, 0])
TIMES = np.where(SIDES == 0, np.inf, np.random.default_rng(1).uniform(0.1, 5, SIDES.size).round(6))
WITH_NAN = np.where(SIDES == 0, np.nan, TIMES)
PLACES = np.choose(SIDES + 1, [WALLS[0], np.linspace(-1, 1.9, SIDES.size), WALLS[1]])


def saved(writer, *arguments, **options):
    stream = io.BytesIO()
    writer(stream, *arguments, **options)
    return stream.getvalue()


def exits(data, walls=WALLS, **answers):
    data = data.encode() if isinstance(data, str) else data
    return with_sides(read_samples(data, quantity="exit", **answers), *walls, T)


def coded(lower, survivor, upper):
    return [(lower, survivor, upper)[side + 1] for side in SIDES]


@pytest.mark.parametrize("mark", ["inf", "Inf", "NaN", "nan", "NA", "", '""', "None", "#N/A", "-999", "6", "7.5"])
@pytest.mark.parametrize("layout", ["{}", "x\n{}", "Run 3\n\ntime\r\n{}", "# tau\n{}"])
def test_every_mark_of_a_survivor_in_one_column(mark, layout):
    samples = exits(
        layout.format("".join(f"{time if side else mark}\n" for time, side in zip(TIMES, SIDES, strict=True)))
    )
    assert (samples.values.tolist(), samples.sides) == (TIMES.tolist(), None)
    assert any("still going" in note for note in samples.notes)


SERIES = pd.Series(WITH_NAN)
WRITTEN = {
    "savetxt": saved(np.savetxt, TIMES),
    "a row": ",".join(str(time) if side else "" for time, side in zip(TIMES, SIDES, strict=True)),
    "a printed list": str(TIMES.tolist()),
    "pandas": SERIES.to_csv(),
    "pandas, no index": SERIES.to_csv(index=False),
    "pandas, German": SERIES.to_csv(sep=";", decimal=","),
    "xlsx": saved(SERIES.to_excel),
    "xlsx, no index": saved(SERIES.rename("t").to_excel, index=False),
    "npy": saved(np.save, WITH_NAN),
    "npz": saved(np.savez, t=TIMES, T=T),
    "blank lines at the end": saved(np.savetxt, TIMES) + b"\n\n\n",
    "double spacing": saved(np.savetxt, np.tile(TIMES, 2), newline="\n\n"),
}


@pytest.mark.parametrize("name", WRITTEN)
def test_times_alone(name):
    assert exits(WRITTEN[name]).values.tolist() == TIMES.tolist() * (1 + (name == "double spacing"))


def test_empty_lines_that_only_end_the_file():
    assert exits("0.5\n0.7\n\n").values.tolist() == [0.5, 0.7]
    in_order = exits("0.5\n0.7\n\n\n\n")
    assert in_order.values.tolist() == [0.5, 0.7, np.inf, np.inf, np.inf]
    assert "3 are empty lines" in in_order.warnings[0]


CODINGS = {
    "±1": coded(-1, 0, 1),
    "±1 with gaps": coded(-1, None, 1),
    "0/1": coded(0, None, 1),
    "0/1, with 0 for a survivor": coded(0, 0, 1),
    "words": coded("lower", "timeout", "Upper"),
    "words with gaps": coded("lower", None, "upper"),
    "truth values": coded(False, False, True),
    "places": PLACES,
    "Euler's overshoot": PLACES + SIDES * np.linspace(0, 0.1, SIDES.size),
}
FRAME_WRITERS = {
    "csv": lambda frame: frame.to_csv(index=False),
    "sides first": lambda frame: frame[["side", "rt"]].to_csv(index=False, sep="\t"),
    "index, German": lambda frame: frame.to_csv(sep=";", decimal=","),
    "R": lambda frame: frame.to_csv(na_rep="NA", quoting=2),
    "xlsx": lambda frame: saved(frame.to_excel, index=False),
}


@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize("writer", FRAME_WRITERS)
def test_a_column_of_sides(coding, writer):
    samples = exits(FRAME_WRITERS[writer](pd.DataFrame({"rt": WITH_NAN, "side": CODINGS[coding]})), side_column="side")
    assert (samples.values.tolist(), samples.sides.tolist()) == (TIMES.tolist(), SIDES.tolist())
    assert (samples.column, samples.side_columns, samples.warnings) == ("rt", ("side",), ())


def test_sides_in_arrays():
    words = np.array(coded("lower", "none", "upper"))
    for data, answers in [
        (saved(np.save, np.c_[TIMES, SIDES]), {"side_column": "2"}),
        (saved(np.savetxt, [TIMES, SIDES]), {"row": "1", "side_column": "2"}),
        (saved(np.save, np.rec.fromarrays([words, TIMES], names="wall,t")), {"side_column": "wall"}),
        (saved(np.savez, choice=SIDES > 0, time=TIMES), {"side_column": "choice"}),
        (saved(np.savez, t=TIMES, wall=words), {"side_column": "2"}),
        (saved(np.savez, x=PLACES, t=TIMES, other=2 * TIMES), {"side_column": "x", "column": "t"}),
    ]:
        samples = exits(data, **answers)
        assert (samples.values.tolist(), samples.sides.tolist()) == (TIMES.tolist(), SIDES.tolist())
    cells = saved(savemat, {"t": WITH_NAN, "wall": words.astype(object)})
    samples = with_sides(read_mat(cells, Answers(quantity="exit", side_column="wall")), *WALLS, T)
    assert samples.sides.tolist() == SIDES.tolist()


def test_sides_that_were_not_chosen_are_offered():
    for data in (pd.DataFrame({"choice": SIDES, "rt": TIMES}).to_csv(), saved(np.savez, choice=SIDES, rt=TIMES)):
        samples = exits(data)
        assert (samples.column, samples.sides, samples.side_columns) == ("rt", None, ("choice",))
        assert "If 'choice' holds them" in samples.notes[-1]
        with pytest.raises(SideChoice) as question:
            exits(data, side_column="wall")
        assert question.value.columns == ("choice",)
    with pytest.raises(ColumnChoice):
        exits(saved(np.savetxt, np.c_[TIMES, 2 * TIMES]))


def test_negative_times_are_exits_at_the_lower_wall():
    samples = exits(saved(np.savetxt, np.where(SIDES < 0, -TIMES, WITH_NAN)))
    assert (samples.values.tolist(), samples.sides.tolist()) == (TIMES.tolist(), SIDES.tolist())
    assert "4 negative times as exits at the lower wall" in samples.notes[0]


def test_survivors_may_be_given_the_time_T():
    for survivor, lower in ((0, -1), (0, 0)):
        samples = exits(saved(np.savetxt, np.c_[np.minimum(TIMES, T), coded(lower, survivor, 1)]), side_column="2")
        assert (samples.values.tolist(), samples.sides.tolist()) == (TIMES.tolist(), SIDES.tolist())
    assert exits("t,s\n6,-1\ninf,0\n0.5,1\n", side_column="s").sides.tolist() == [-1, 0, 1]  # Euler's last step


def test_one_wall_and_a_flag_for_reaching_it():
    text = "t,hit\n0.5,1\n6,0\n0.7,1\n"
    assert exits(text, (0.0, None), side_column="hit").sides.tolist() == [-1, 0, -1]
    assert exits(text, (None, 3.0), side_column="hit").sides.tolist() == [1, 0, 1]


def test_an_unknown_coding_is_a_guess_with_a_warning():
    samples = exits("t,s\n0.5,4\n0.6,3\n0.7,4\n0.8,4\n", (-5.0, 5.0), side_column="s")
    assert samples.sides.tolist() == [1, -1, 1, 1]
    assert "3 as the lower wall and 4 as the upper wall. That is a guess" in samples.warnings[0]


def test_the_exports_need_no_answers():
    csv = "X_T,exit_time\n" + "".join(f"{x},{t}\n" for x, t in zip(PLACES, TIMES, strict=True))
    npz = saved(np.savez, values=PLACES, exit_times=TIMES, format_version=3, absorb_below=-1.5)
    for data in (csv.encode(), npz):
        samples = exits(data)
        assert (samples.values.tolist(), samples.sides.tolist()) == (TIMES.tolist(), SIDES.tolist())
        assert read_samples(data).values.tolist() == PLACES.tolist()
    assert samples.parameters == read_samples(npz).parameters == {"format_version": 3, "absorb_below": -1.5}


@pytest.mark.parametrize(
    ("data", "walls", "side", "message"),
    [
        ("X_T\n0.5\n0.7\n", WALLS, None, "export with no exit times"),
        (saved(np.savez, values=PLACES, format_version=2), WALLS, None, "export with no exit times"),
        ("0.5\n#DIV/0!\n0.7\n", WALLS, None, "Line 2 has '#DIV/0!'"),
        ("[0.1 0.2 ... 0.3]", WALLS, None, "has '...'"),
        ("0.5\n-0.7\n", (None, 1.0), None, "lower wall, but nothing absorbs"),
        ("t,s\n0.5,1\n0.6,\n0.7,1\n", WALLS, "s", "Path 2 has an exit time before T but no side"),
        ("t,s\n0.5,left\n0.6,right\n", WALLS, "s", "'left' names no wall"),
        ("t,s\n0.5,1\n0.6,0\n0.7,-1\n", WALLS, "s", "'-1', '0', '1' do not fit 2 absorbing walls"),
        ("t\n0.5\n0.6\n", WALLS, "t", "both the times and the sides"),
        (saved(np.savez, t=TIMES, s=SIDES[1:]), WALLS, "s", "18 times but 17 sides"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, walls, side, message):
    with pytest.raises(InputError, match=message):
        exits(data, walls, side_column=side)


def test_an_export_that_has_been_through_a_spreadsheet():
    samples = exits('"EXIT_TIME","remark","x_t",\n"0.5","a","2",\n"inf","b","0.3",\n"0.7","c","-1.5",\n')
    assert (samples.values.tolist(), samples.sides.tolist()) == ([0.5, np.inf, 0.7], [1, 0, -1])


def test_empty_lines_beside_other_marks_count_with_a_warning():
    samples = exits('"t","S"\n"0.5","1"\n"",""\n"","0"\n"0.7","-1"\n', side_column="s")
    assert samples.sides.tolist() == [1, 0, 0, -1]
    assert "also marks survivors in another way" in samples.warnings[0]

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError
from explorer.reading import MAX_BYTES, MAX_VALUES, ColumnChoice, DecimalChoice, read_samples

VALUES = np.random.default_rng(1).normal(size=40)
THREE = [0.5, -1.25, 2.0]
quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)


def read(text, **answers):
    return read_samples(text.encode(), **answers)


def savetxt(array, **options):
    stream = io.StringIO()
    np.savetxt(stream, array, **options)
    return stream.getvalue()


WRITTEN = {
    "savetxt": savetxt(VALUES),
    "savetxt row": savetxt(VALUES[None], delimiter=","),
    "savetxt index": savetxt(np.c_[np.arange(40), VALUES], header="Run 3\ni x", footer="done"),
    "series": pd.Series(VALUES).to_csv(),
    "series, no index": pd.Series(VALUES).to_csv(index=False),
    "series, no header": pd.Series(VALUES).to_csv(header=False),
    "series, tabs": pd.Series(VALUES).to_csv(sep="\t"),
    "series, spaces": pd.Series(VALUES).to_csv(sep=" "),
    "series, gaps in the index": pd.Series(VALUES, index=np.arange(40) * 3).to_csv(),
    "series, named index": pd.Series(VALUES).rename_axis("path").to_csv(),
    "series, dates": pd.Series(VALUES, index=pd.date_range("2020", periods=40, freq="h")).to_csv(),
    "series, decimal commas": pd.Series(VALUES).to_csv(sep=";", decimal=","),
    "series, lone decimal commas": pd.Series(VALUES).to_csv(sep=";", decimal=",", index=False),
    "series, quoted decimal commas": pd.Series(VALUES).to_csv(decimal=","),
    "frame with text": pd.DataFrame({"method": 'Euler, "fine" 2', "x": VALUES, "ok": True}).to_csv(),
    "frame with line breaks": pd.DataFrame({"remark": "two\n\n# lines" * 70, "x": VALUES}).to_csv(),
    "frame of one row": pd.DataFrame([VALUES]).to_csv(),
    "frame of one row, no index": pd.DataFrame([VALUES]).to_csv(index=False),
}


@pytest.mark.parametrize("writer", WRITTEN)
def test_numpy_and_pandas_files_keep_every_digit(writer):
    assert read(WRITTEN[writer]).values.tolist() == VALUES.tolist()


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ('"","x"\n"1",0.5\n"2",-1.25\n"3",2\n', "x"),
        ('"";"x"\n"1";0,5\n"2";-1,25\n"3";2\n', "x"),
        ('"x"\n"1" 0.5\n"2" -1.25\n"3" 2\n', "x"),
        ('"x"\n"1" 0,5\n"2" -1,25\n"3" 2\n', "x"),
        ("x\n1\t0.5\n2\t-1.25\n3\t2\n", "x"),
        ('"","V1","V2","V3"\n"1",0.5,-1.25,2\n', None),
        ("   5.0000000e-01\n  -1.2500000e+00\n   2.0000000e+00\n", None),
        ("   5.0000000e-01\t  -1.2500000e+00\t   2.0000000e+00\t\n", None),
        ("0.5D+00\n-0.125D+01\n0.2D+01\n", None),
        ("sep=;\r\nx;;\r\n0,5;;\r\n-1,25;;\r\n2;;\r\n;;\r\n;;\r\n", "x"),
        ("My run,,\n,,\nid,x,\n1,0.5,\n2,-1.25,\n3,2,\n", "x"),
        ("X_T,0.5,-1.25,2,,\n,,,,,\n", None),
        ("0.5\r\u22121.25\r2\r", None),
        ("1000 samples, T = 1\n2026-01-05\n\n% comment\nfinal value\n0.5\n\n-1.25\n+2", "final value"),
        ("Results\nx\n0.5\n-1.25\n2\n", "x"),
        ("seed,7\nT,1\ni,x\n0,0.5\n1,-1.25\n2,2\n", "x"),
        ("# X_T\n0.5\n-1.25\n2\n", "X_T"),
        ("x,remark\n0.5\n-1.25,odd\n2,odd\n", "x"),
        ("run,x\n#1,0.5\n#2,-1.25\n#3,2\n", "x"),
        ("#1 0.5\n#2 -1.25\n# 3 runs\n#3 2\n", "column 2"),
        ("# seed,7\na,0.5\n#b,-1.25\n% c,2\n", "7"),
        ("#seed,7\n0,0.5\n1,-1.25\n# 9,9\n2,2\n", "7"),
        ("0.5\n#1 first run\n#0.7\n-1.25\n#2 7\n2\n", None),
        ("0,5\n-1,25\n2\n", None),
        ("x\n0,5\n-1,25\n2,0\n", "x"),
        ("0,50\n-1,25\n2,00\n", None),
        ("```csv\nx\n0.5\n-1.25\n2\n```\n", "x"),
        ("0,5 -1,25 2,0\n", None),
        ("0,5;-1,25;2", None),
        ("[0.5, -1.25,\n 2]", None),
        ("0.5, -1.25,\n 2\n", None),
        ("[np.float64(0.5), np.float64(-1.25), np.float64(2.0)]", None),
        ("array([ 0.5 , -1.25,  2.  ], dtype=float32)", None),
        ("[ 0.5  -1.25\n  2.  ]\n", None),
        ("x = [0.5; -1.25; 2];", None),
        ("x <- c(0.5, -1.25, 2)", None),
        ("[1]  0.50 -1.25\n[3]  2.00\n", None),
        ("[1]  0,50 -1,25  2,00\n", None),
        ("a 0,50\nb -1,25\nc 2,00\n", "column 2"),
    ],
)
def test_layouts_of_r_matlab_and_excel(text, column):
    samples = read(text)
    assert (samples.values.tolist(), samples.column) == (THREE, column)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    samples = read_samples("Nr\tGröße\r\n1\t0,5\r\n2\t-1,25\r\n3\t2\r\n".encode(encoding))
    assert (samples.values.tolist(), samples.column) == (THREE, "Größe")


def test_notes_tell_all_that_was_skipped_or_assumed():
    samples = read_samples("Mein Lauf für T\n# a\nNr;x;Art\n1;0,5;a\n\n2;1,5;b\n;;\n".encode("cp1252"))
    assert samples.notes == (
        "The text is not UTF-8, so it was read as Windows-1252. Names may look wrong.",
        "Took line 3, 'Nr;x;Art', as a header and not as values.",
        "Skipped 1 title line, from line 1: 'Mein Lauf für T'.",
        "Skipped as an index: 'Nr'.",
        "Skipped as not numbers: 'Art'.",
        "Skipped 1 empty row (line 7).",
        "Read commas as decimal marks.",
        "Skipped 1 comment line (line 2).",
        "Skipped 1 blank line (line 5).",
    )


def test_a_leading_zero_is_never_settled_in_silence():
    above_floats, above_integers = read("0\n0.5\n1.5\n"), read("0\n5\n3\n")
    assert above_floats.values.tolist() == [0.5, 1.5]
    assert "as a header" in above_floats.notes[0]
    assert above_integers.values.tolist() == [0, 5, 3]
    assert "as a value" in above_integers.notes[0]


def test_a_list_wrapped_by_r():
    assert read("1.5 2 3 4 5\n6 7 8 9 10\n11 12\n").values.tolist() == [1.5, *range(2, 13)]
    full = "1.5 2 3 4 5\n6 7 8 9 10\n"
    with pytest.raises(ColumnChoice) as question:
        read(full)
    assert read(full, column=question.value.columns[-1]).values.tolist() == [1.5, *range(2, 11)]
    assert read(full, column="2").values.tolist() == [2, 7]


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("a,b\n", ("a", "b")),
        ("# a b\n", ("a", "b")),
        ("a,a\n", ("a", "a (column 2)")),
        (",b\n", ("column 1", "b")),
        ("0,1\n", ("0", "1")),
        ("", ("column 1", "column 2")),
    ],
)
def test_several_columns_raise_a_question(header, columns):
    text = header + "0.1,0.2\n0.3,0.4\n"
    for wrong in (None, "nope", "3"):
        with pytest.raises(ColumnChoice, match=columns[0]) as question:
            read(text, column=wrong)
        assert question.value.columns == columns
    assert read(text, column=columns[0]).values.tolist() == [0.1, 0.3]
    assert read(text, column=columns[1]).values.tolist() == [0.2, 0.4]
    assert read(text, column="2").values.tolist() == [0.2, 0.4]


@pytest.mark.parametrize(
    ("text", "place", "with_point", "with_comma"),
    [
        ("0,5\n1,7\n", "Line 1 has '0,5'", [5, 7], [0.5, 1.7]),
        ("x\n1,234\n5,678\n", "Line 2 has '1,234'", [1234, 5678], [1.234, 5.678]),
        ('12\n"1,234"\n', "Line 2 has '1,234'", [12, 1234], [12, 1.234]),
    ],
)
def test_ambiguous_commas_raise_a_question(text, place, with_point, with_comma):
    with pytest.raises(DecimalChoice, match=place):
        read(text)
    assert read(text, decimal=".").values.tolist() == with_point
    assert read(text, decimal=",").values.tolist() == with_comma


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1;1,234\n2;5,678\n", [1.234, 5.678]),
        ("i,x\n0,5\n1,7\n", [5, 7]),
        ('"1,234.5"\n2.5\n', [1234.5, 2.5]),
        ("x\n1.234,5\n2,5\n", [1234.5, 2.5]),
        ("x\n1\u202f234,5\n2,5\n", [1234.5, 2.5]),
    ],
)
def test_commas_that_the_file_settles(text, values):
    assert read(text).values.tolist() == values


@pytest.mark.parametrize("bad", ["NaN", "NA", "-inf", "#DIV/0!", "#N/A", '""', "1_0", "0.5x", "O.5", "1e999", "١٢"])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("indexed", [False, True])
def test_a_bad_cell_is_named_by_its_line(bad, header, indexed):
    for row in (0, 2, 4):
        cells = ["0.5"] * 5
        cells[row] = bad
        lines = [f"{index},{cell}" for index, cell in enumerate(cells)] if indexed else cells
        with pytest.raises(InputError, match=f"Line {row + 1 + header} has"):
            read("\n".join([",x" if indexed else "x"] * header + lines))


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("separator", [",", "\t"])
@pytest.mark.parametrize("row", [0, 20, 39])
def test_a_nan_written_by_pandas_is_refused(index, separator, row):
    series = pd.Series(VALUES).mask(np.arange(40) == row)
    with pytest.raises(InputError, match=f"Line {row + 2} has an empty cell"):
        read(series.to_csv(index=index, sep=separator))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no values"),
        ("X_T\n", "No numbers"),
        ("time,path 0,path 1\n", "no values below"),
        ("run,X_T\n-,-\n1,0.5\n2,0.7\n3,0.1\n4,0.3\n5,0.2\n", "Line 2 has '-'"),
        ("X_T\noops\n0.5\n0.7\n", "Line 2 has 'oops'"),
        ("oops,0.5\n0.1,0.7\n0.2,0.3\n", "Line 1 has 'oops'"),
        (",x\n0,\n1,\n2,\n", "Line 2 has an empty cell"),
        ("i,x\n0,0.5 m\n1,0.7 m\n", "Line 2 has '0.5 m'"),
        ("x,s\n0.5,a\n,\n0.7,b\n", "Line 3 has only empty cells"),
        ("0.5\n0.6 0.7\n0.8\n", "Line 2 has 2 cells"),
        ("0 0.5\n1 0.6\n2\n", "Line 3 has 1 cell"),
        ("1 2 3 4 5\n6 7\n8 9 1 2 3\n4\n1 2 3 4 5\n6\n", "Line [12] has"),
        ("0.5\n0,6\n0.7\n", "Line 2 has '0,6'.*is a point"),
        ("0,5\n0,6x\n0,07\n", "Line 2 has '0,6x'"),
        ("0.5,0.6,,0.7\n", "Line 1, cell 3, has an empty cell"),
        ('x,s\n0.5,"a\n0.6,b\n0.7,c\n', "Line 2 has quotation marks"),
        ('x,s\n0.5,"a\nb"\nNA,c\n', "Line 4 has 'NA'"),
        ("X_T\nabout 0.3\n0.5\n0.7\n", "Line 2 has 2 cells"),
        ("i,s,x\n0,a,b,0.5\n1,a,0.6\n2,a,0.7\n", "Line 2 has 4 cells"),
        ("0,\n1,\n2,\n", "Line 1 has an empty cell"),
        ("[0.1 0.2 ... 0.3 0.4]", "Line 1, cell 3, has '...'"),
        (",0\n,", "no values"),
        ("s,x\na,0.5\nb,0.6\nTotal,1.1\n", "Line 4 has 'Total'"),
        ("x\n0.5\n0.6\nx\n0.7\n", "Line 4 has 'x'"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(text)
    assert type(refusal.value) is InputError


def test_a_long_file_keeps_its_values_and_line_numbers():
    values = np.random.default_rng(2).normal(size=20_000)
    text = pd.Series(values).to_csv().replace("\n9000,", "\n\n# half\n9000,")
    assert np.array_equal(read(text).values, values)
    assert np.array_equal(read(pd.DataFrame({"x": values, "s": "a\nb"}).to_csv()).values, values)
    assert np.array_equal(read(savetxt(values[None])).values, values)
    with pytest.raises(InputError, match="Line 20004 has 'nan'"):
        read(text + "20000,nan\n")
    with pytest.raises(InputError, match="Line 20004 has no index"):
        read(text + ",12.5\n")


def test_limits():
    with pytest.raises(InputError, match="150 MB"):
        read_samples(bytes(MAX_BYTES + 1))
    for cell in (b"1\n", b"1,"):
        with pytest.raises(InputError, match="5,000,000 values"):
            read_samples(cell * (MAX_VALUES + 2000))


def test_an_unknown_decimal_mark_is_refused():
    with pytest.raises(InputError, match="decimal mark must be"):
        read("0.5", decimal="comma")


def test_the_reader_needs_neither_panel_nor_pandas():
    code = "import sys, explorer.reading; sys.exit('panel' in sys.modules or 'pandas' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@quick
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_the_csv_export_round_trips(values):
    samples = read("X_T\n" + "".join(f"{value!r}\n" for value in values))
    assert (samples.values.tobytes(), samples.column) == (np.array(values).tobytes(), "X_T")


PIECES = [*'01,,;.\t\n\n\n "#-ex', "0.5", "1,234", "NA", "sep=;\n", "\r", "\u2212", "\x00"]


@quick
@given(st.binary() | st.lists(st.sampled_from(PIECES), max_size=30).map(lambda parts: "".join(parts).encode()))
def test_any_bytes_give_finite_values_or_an_input_error(data):
    try:
        values = read_samples(data).values
    except InputError:
        return
    assert values.size
    assert np.isfinite(values).all()

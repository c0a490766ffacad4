"""MATLAB's and Excel's files, gzip, and the process that reads what could do harm."""

import gzip
import io
import os
import struct
import zipfile
import zlib

import numpy as np
import openpyxl
import pandas as pd
import psutil
import pytest
from scipy import sparse
from scipy.io import savemat

from core import InputError
from core.running import finish
from explorer.reading import MAX_BYTES, Answers, ColumnChoice, PartChoice, read_samples, reading_work
from explorer.reading.apart import work_apart
from explorer.reading.matlab import read_mat

VALUES = np.random.default_rng(1).normal(size=12).round(12)  # openpyxl writes 16 digits


def saved(writer, *arguments, **options):
    stream = io.BytesIO()
    writer(stream, *arguments, **options)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def rezipped(data, name, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, 1) as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member.endswith(name) else old.read(member))
    return stream.getvalue()


@pytest.mark.parametrize("options", [{"format": "4"}, {"oned_as": "column"}, {"do_compression": True}])
def test_mat_files_of_versions_4_to_7(options):
    samples = read_samples(saved(savemat, {"T": 1.0, "x": VALUES, "method": "Euler"}, **options))
    assert (samples.values.tolist(), samples.column) == (VALUES.tolist(), "x")


def test_a_saved_workspace():
    paths = np.c_[np.zeros(12), VALUES / 2, VALUES]
    workspace = {
        "t": [0, 0.5, 1],
        "run": {"X": paths, "dt": 0.5},
        "A": sparse.eye(3),
        "c": np.array([[1], "a"], object),
    }
    data = saved(savemat, workspace, do_compression=True)
    with pytest.raises(ColumnChoice, match="table of paths") as question:
        read_samples(data)
    assert question.value.last == "column"
    samples = read_mat(data, Answers("last"))
    assert (samples.values.tolist(), samples.column, samples.time) == (VALUES.tolist(), "run.X, column 3", 1)
    assert "'A' is a cell array, a sparse matrix" in samples.notes[0]


def test_a_mat_file_with_a_wrong_type_code_gets_a_message():
    """SciPy 1.17 looks the code up beyond the end of a table, and the process dies."""
    data = bytearray(saved(savemat, {"x": VALUES}))
    assert struct.unpack_from("<II", data, 176) == (9, VALUES.nbytes)
    data[176] = 0
    with pytest.raises(InputError, match="damaged"):
        read_samples(gzip.compress(data))


def crash(data, answers):
    os.abort()


def test_a_reader_that_dies_leaves_a_message():
    with pytest.raises(InputError, match="damaged, or takes too much"):
        finish(work_apart(crash, b"", Answers()))
    assert finish(work_apart(read_mat, saved(savemat, {"x": VALUES}), Answers())).values.size == VALUES.size


def test_a_server_reads_long_text_apart_and_can_stop():
    before = set(psutil.Process().children())
    work = reading_work(b"0.25\n" * 10**6, Answers())
    next(work)
    (child,) = set(psutil.Process().children()) - before
    work.close()
    assert not child.is_running()


WORKBOOKS = {
    "a column": workbook(run=[[value] for value in VALUES]),
    "a row": workbook(run=[list(VALUES)]),
    "pandas": saved(pd.Series(VALUES).to_excel),
    "off the corner, under a title": workbook(
        about=[["Euler's scheme"]], run=[["My run"], [], [None, "X\tat\nT", "remark"], *([None, x] for x in VALUES), []]
    ),
    "numbers stored as text": workbook(run=[["x"], *([str(value).replace(".", ",")] for value in VALUES)]),
    "too few rows stated": rezipped(
        workbook(run=[[value] for value in VALUES]), "sheet2.xml", lambda xml: xml.replace(b"A1:A12", b"A1:A5")
    ),
}


@pytest.mark.parametrize("name", WORKBOOKS)
def test_workbooks(name):
    assert read_samples(WORKBOOKS[name]).values.tolist() == VALUES.tolist()


def test_several_sheets_raise_a_question():
    data = workbook(coarse=[[0.5], [0.7]], fine=[[0.1], [0.3]])
    for wrong in (None, "Sheet"):
        with pytest.raises(PartChoice) as question:
            read_samples(data, part=wrong)
        assert question.value.parts == ("coarse", "fine")
    assert read_samples(data, part="fine").values.tolist() == read_samples(data, part="2").values.tolist() == [0.1, 0.3]


@pytest.mark.parametrize("writer", [np.savetxt, np.save])
def test_gzip_also_in_several_members(writer):
    data = saved(writer, VALUES)
    assert read_samples(gzip.compress(data[:50]) + gzip.compress(data[50:])).values.tolist() == VALUES.tolist()


@pytest.mark.filterwarnings("ignore:Stored array in format 3.0")
@pytest.mark.parametrize("writer", [np.save, np.savez])
def test_names_in_an_npy_of_version_3(writer):
    data = saved(writer, np.rec.fromarrays([VALUES, -VALUES], names="θ,Größe"))
    assert read_samples(data, "θ").values.tolist() == VALUES.tolist()
    assert read_samples(data, "2").column.endswith("Größe")


def test_inflated_sizes_are_bounded():
    zeros = bytes(MAX_BYTES + 1)
    packed = zlib.compress(zeros, 1)
    mat = saved(savemat, {}) + struct.pack("<II", 15, len(packed)) + packed
    for data in (gzip.compress(zeros, 1), mat, rezipped(WORKBOOKS["a row"], "sheet2.xml", lambda xml: zeros)):
        assert len(data) < 10**6
        with pytest.raises(InputError, match="more than 150 MB"):
            read_samples(data)


REFUSED = {
    "gzip file is damaged": gzip.compress(saved(np.savetxt, VALUES))[:-9],
    "xlsx file is damaged": WORKBOOKS["a row"][:-30],
    "xlsx file is damaged or cut": rezipped(WORKBOOKS["a column"], "sheet2.xml", lambda xml: xml[:-200]),
    "mat file is damaged": saved(savemat, {"x": VALUES}, do_compression=True)[:-3],
    "Line 3 has an empty cell": workbook(run=[["x"], [0.5], [], [0.7]]),
    "Line 2 has '#DIV/0!'": workbook(run=[[0.5], ["#DIV/0!"], [0.7]]),
    "no numbers.*formulas": workbook(run=[["=RAND()"]]),
    "Octave's text": b"# Created by Octave 9\n# name: T\n# type: scalar\n1\n\n# name: x\n# type: matrix\n 0.5\n 0.7\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(InputError, match=message):
        read_samples(REFUSED[message])


@pytest.mark.parametrize(
    "intact", [WORKBOOKS["a column"], gzip.compress(saved(np.savetxt, VALUES))], ids=["xlsx", "gz"]
)
def test_damage_gives_the_same_values_or_a_message(intact):
    rng = np.random.default_rng(5)
    for _ in range(100):
        data = bytearray(intact)
        data[rng.integers(len(data))] = rng.integers(256)
        try:
            values = read_samples(bytes(data)).values
        except InputError:
            continue
        assert values.tolist() == VALUES.tolist()

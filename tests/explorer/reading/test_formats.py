"""MATLAB's and Excel's files, gzip, and the process that reads what could do harm."""

import gzip
import io
import os
import struct
import sys
import warnings
import zipfile
import zlib

import numpy as np
import openpyxl
import pandas as pd
import psutil
import pytest
import scipy.io
from scipy import sparse
from scipy.io import savemat

from core import InputError
from core.running import finish
from explorer.reading import MAX_BYTES, Answers, ColumnChoice, PartChoice, read_samples, reading_work, subprocess_reader
from explorer.reading.matlab import read_mat
from explorer.reading.reader import _reader_for
from explorer.reading.subprocess_reader import read_in_subprocess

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


@pytest.mark.parametrize(
    "first", ["Euler", sparse.eye(3), np.int16(3), np.uint8(3), np.float32(3), np.array([1j, 2])], ids=repr
)
def test_a_mat_file_of_version_4_may_open_with_any_type(first):
    data = saved(savemat, {"first": first, "x": VALUES}, format="4")
    assert _reader_for(data) is read_mat
    assert read_mat(data, Answers()).values.tolist() == VALUES.tolist()


def matlab_string(name):
    """An object as MATLAB stores it: flags of class 17, three names, and a matrix that refers to its content."""

    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

    names = b"".join(element(1, word) for word in (name, b"MCOS", b"string"))
    reference = saved(savemat, {"r": np.arange(6, dtype=np.uint32)})[128:]
    return element(14, element(6, struct.pack("<II", 17, 0)) + names + reference)


def test_scipys_warnings_are_no_damage(monkeypatch):
    data = saved(savemat, {"x": VALUES, "A": sparse.eye(3)}) + matlab_string(b"method") + matlab_string(b"author")
    with pytest.warns(Warning, match="Duplicate|spmatrix|sparse"):
        (loadmat := scipy.io.loadmat)(io.BytesIO(data))

    def warning_first(*arguments, **options):
        warnings.warn("The default value for `spmatrix` is changing", DeprecationWarning, stacklevel=1)
        return loadmat(*arguments, **options)

    monkeypatch.setattr(scipy.io, "loadmat", warning_first)
    samples = read_mat(data, Answers())
    assert samples.values.tolist() == VALUES.tolist()
    assert "'author' is" in samples.notes[-1]


def test_a_mat_file_may_have_any_heading():
    data = b"Written by my simulator".ljust(116) + saved(savemat, {"x": VALUES}, do_compression=True)[116:]
    assert _reader_for(data)(data, Answers()).values.tolist() == VALUES.tolist()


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
        finish(read_in_subprocess(crash, b"", Answers()))
    assert finish(read_in_subprocess(read_mat, saved(savemat, {"x": VALUES}), Answers())).values.size == VALUES.size


def test_a_backport_beside_the_package_does_not_hide_the_standard_library(tmp_path, monkeypatch):
    (tmp_path / "pathlib.py").write_text("raise ImportError('an old backport')")
    (tmp_path / "sitecustomize.py").write_text("print('Welcome to the cluster', flush=True)")
    monkeypatch.setattr(subprocess_reader, "__file__", str(tmp_path / "explorer/reading/subprocess_reader.py"))
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    assert read_samples(saved(savemat, {"x": VALUES})).values.tolist() == VALUES.tolist()


def test_a_reader_that_cannot_start_does_not_blame_the_file(tmp_path, monkeypatch):
    data = saved(savemat, {"x": VALUES})
    (tmp_path / "numpy.py").write_text("raise ImportError('a broken NumPy')")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    with pytest.raises(InputError, match="no fault of the file: ImportError: a broken NumPy"):
        read_samples(data)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with pytest.raises(InputError, match=r"no fault of the file: .*python"):
        read_samples(data)


def test_a_server_reads_long_text_in_a_subprocess_and_can_stop():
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
    "rows labelled #1, #2": workbook(run=[["run", "x"], *([f"#{n}", x] for n, x in enumerate(VALUES))]),
    "some labels like comments": workbook(
        run=list(zip(["#1", "a", "% b", "# c", "//d", "e"] * 2, VALUES, strict=True))
    ),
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

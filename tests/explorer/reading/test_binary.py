import gzip
import io
import pickle
import zipfile

import numpy as np
import pytest

from core import InputError
from explorer.reading import MAX_VALUES, ColumnChoice, read_samples

VALUES = np.random.default_rng(1).normal(size=12)


def saved(writer, *arrays, **named):
    stream = io.BytesIO()
    writer(stream, *arrays, **named)
    return stream.getvalue()


def zipped(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize(
    "array",
    [
        VALUES,
        VALUES[None],
        VALUES[:, None],
        VALUES.astype(">f8"),
        np.c_[np.arange(12), VALUES],
        np.asfortranarray(np.c_[VALUES, np.arange(1, 13)]),
        np.rec.fromarrays([["a"] * 12, VALUES], names="label,x"),
    ],
)
@pytest.mark.parametrize("writer", [np.save, np.savez, np.savez_compressed])
def test_arrays_keep_every_digit(array, writer):
    samples = read_samples(saved(writer, array))
    assert samples.values.dtype == np.float64
    assert samples.values.tolist() == VALUES.tolist()


def test_the_npz_export_gives_its_parameters():
    parameters = {"format_version": 1, "theta0": 2.5, "seed": 2**63, "method": "exact", "stopped": False}
    samples = read_samples(saved(np.savez, values=VALUES, **parameters))
    assert samples.values.tolist() == VALUES.tolist()
    assert samples.parameters == parameters
    assert [type(value) for value in samples.parameters.values()] == [int, float, int, str, bool]
    assert read_samples(saved(np.savez, values=VALUES, T=1.0)).parameters == {}


def test_several_arrays_raise_a_question():
    data = saved(np.savez, T=1.0, a=VALUES, b=np.c_[-VALUES, 2 * VALUES], labels=np.array([{}, {}]))
    with pytest.raises(ColumnChoice) as question:
        read_samples(data)
    assert question.value.columns == ("a", "b, column 1", "b, column 2")
    assert read_samples(data, "b, column 2").values.tolist() == (2 * VALUES).tolist()
    assert read_samples(data, "1").column == "a"
    assert "'labels' holds pickled" in read_samples(data, "a").notes[0]


def header_only(shape):
    return saved(np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": shape})


REFUSED = {
    "format version 4": saved(np.savez, values=VALUES, format_version=4),
    "index 1 .* is nan": saved(np.save, [0.5, np.nan]),
    "index 0 .* of 'x' is inf": saved(np.savez, x=[np.inf, 0.5]),
    "pickled Python objects": saved(np.save, np.array([0.5, None])),
    "complex128": saved(np.save, VALUES * 1j),
    "no values": saved(np.save, []),
    "no array of values": saved(np.savez, T=1.0),
    r"shape \(2, 2, 3\)": saved(np.save, VALUES.reshape(2, 2, 3)),
    "goes on after": saved(np.save, VALUES) * 2,
    "NPY file is damaged": saved(np.save, VALUES)[:-8],
    "NPZ file is damaged": saved(np.savez, VALUES)[:-8],
    "5,000,000 values": header_only((MAX_VALUES + 1,)),
    "more than 5,000,000": zipped("x.npy", header_only((10**12,))),
    "150 MB": zipped("x.npy", header_only((10**6, 100))),
    "xlsx file is damaged": zipped("[Content_Types].xml", "<Types/>"),
    "ZIP archive": zipped("samples.csv", "0.5"),
    "version 7.3.*-v7": b"MATLAB 7.3 MAT-file, Platform: GLNXA64",
    "write.csv": gzip.compress(b"X\n\0\0\0\3"),
    "pickle.*numpy.save": pickle.dumps(VALUES),
    "binary": VALUES.tobytes(),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(InputError, match=message):
        read_samples(REFUSED[message])


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::SyntaxWarning", "ignore::UserWarning")
@pytest.mark.parametrize("writer", [np.save, np.savez, np.savez_compressed])
def test_damaged_files_give_finite_values_or_an_input_error(writer):
    rng = np.random.default_rng(3)
    intact = saved(writer, VALUES)
    for _ in range(300):
        data = bytearray(intact)
        data[rng.integers(len(data))] = rng.integers(256)
        try:
            values = read_samples(bytes(data)).values
        except InputError:
            continue
        assert np.isfinite(values).all()

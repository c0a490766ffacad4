"""Samples as CSV and NPZ, written chunk by chunk."""

import tempfile
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from importlib.metadata import version
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from core.equations import can_absorb
from core.running import Acceptance, Chunk, Forecast, Work
from explorer.runs.quantities import EXIT_TIME, POSITION
from explorer.settings.problem import TUNING, Problem
from explorer.settings.state import SETTINGS

_FORMAT_OF_EXIT_TIMES = 3
_COPY_BYTES = 2**20


def write_csv(file: IO[bytes], chunks: Iterable[Chunk]) -> Work[None]:
    """Write the column X_T, and beside it exit_time if paths can stop. A survivor's is inf."""
    for index, chunk in enumerate(chunks):
        held = (POSITION,) if chunk.exit_times is None else (POSITION, EXIT_TIME)
        columns = {quantity.column: quantity.stored(chunk) for quantity in held}
        # repr is the shortest text that reads back as the same double.
        texts = [map(repr, column.tolist()) for column in columns.values()]
        rows = texts[0] if len(texts) == 1 else map(",".join, zip(*texts, strict=True))
        header = "" if index else ",".join(columns) + "\n"
        file.write((header + "\n".join(rows) + "\n").encode("ascii"))
        yield


def write_npz(file: IO[bytes], chunks: Iterable[Chunk], count: int, details: Mapping[str, Any]) -> Work[None]:
    """Write `count` samples and then `details`, which may still be filling until the last chunk has come."""
    # An archive takes one member at a time, so the exit times wait in a file of their own.
    with zipfile.ZipFile(file, "w") as archive, tempfile.SpooledTemporaryFile(_COPY_BYTES) as exit_times:
        with _array_member(archive, "values", count) as member:
            for chunk in chunks:
                member.write(chunk.values.astype("<f8").tobytes())
                if chunk.exit_times is not None:
                    exit_times.write(chunk.exit_times.astype("<f8").tobytes())
                yield
        if exit_times.tell():
            exit_times.seek(0)
            with _array_member(archive, "exit_times", count) as member:
                while member.write(exit_times.read(_COPY_BYTES)):
                    yield
        for name, value in details.items():
            with archive.open(f"{name}.npy", "w") as member:
                npy.write_array(member, np.array(value), allow_pickle=False)


def _array_member(archive: zipfile.ZipFile, name: str, count: int) -> IO[bytes]:
    member = archive.open(f"{name}.npy", "w", force_zip64=True)
    npy.write_array_header_1_0(member, {"descr": "<f8", "fortran_order": False, "shape": (count,)})
    return member


def run_details(problem: Problem, used: Forecast, acceptance: Acceptance, count: int) -> dict[str, Any]:
    """Return the entries of an NPZ file beside its values. Settings that were automatic appear as they were chosen."""
    chosen = {name: getattr(used, name) for name in ("method", *TUNING)}
    settings = problem.settings() | {name: value for name, value in chosen.items() if value is not None}
    # A reader refuses a format that is newer than its own, so the oldest that can describe the run is written.
    needed = max(SETTINGS[name].first_format(value) for name, value in settings.items())
    needed = max(needed, _FORMAT_OF_EXIT_TIMES) if can_absorb(problem.sde()) else needed
    details = {"format_version": needed, "exactdrift_version": version("exactdrift")} | settings
    details |= {"law_error": float(used.law_error)} if needed > 1 else {}
    details |= {"count": count, "complete": count == problem.n}
    if problem.seed >= 2**63:
        details["seed"] = str(problem.seed)  # a longer integer would need a pickle
    for step, ratio in asdict(acceptance).items():
        details |= {f"{step}_accepted": ratio["accepted"], f"{step}_proposed": ratio["proposed"]}
    return details

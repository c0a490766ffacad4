"""Samples as CSV and NPZ, written piece by piece."""

import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from importlib.metadata import version
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from core.running import Acceptance, Floats, Forecast, Work
from explorer.settings.problem import TUNING, Problem
from explorer.settings.state import SETTINGS


def write_csv(file: IO[bytes], pieces: Iterable[Floats]) -> Work[None]:
    file.write(b"X_T\n")
    for piece in pieces:
        # repr is the shortest text that reads back as the same double.
        file.write(("\n".join(map(repr, piece.tolist())) + "\n").encode("ascii"))
        yield


def write_npz(file: IO[bytes], pieces: Iterable[Floats], count: int, details: Mapping[str, Any]) -> Work[None]:
    """`details` is read after the last piece, so it may still be filling."""
    with zipfile.ZipFile(file, "w") as archive:
        with archive.open("values.npy", "w", force_zip64=True) as member:
            npy.write_array_header_1_0(member, {"descr": "<f8", "fortran_order": False, "shape": (count,)})
            for piece in pieces:
                member.write(piece.astype("<f8").tobytes())
                yield
        for name, value in details.items():
            with archive.open(f"{name}.npy", "w") as member:
                npy.write_array(member, np.array(value), allow_pickle=False)


def run_details(problem: Problem, used: Forecast, acceptance: Acceptance, count: int) -> dict[str, Any]:
    """Return the entries of an NPZ file beside its values. Settings that were automatic appear as they were chosen."""
    chosen = {name: getattr(used, name) for name in ("method", *TUNING)}
    settings = problem.settings() | {name: value for name, value in chosen.items() if value is not None}
    # A reader refuses a format that is newer than its own, so the oldest that can describe the run is written.
    needed = max(SETTINGS[name].first_format(value) for name, value in settings.items())
    details = {"format_version": needed, "exactdrift_version": version("exactdrift")} | settings
    details |= {"law_error": float(used.law_error)} if needed > 1 else {}
    details |= {"count": count, "complete": count == problem.n}
    if problem.seed >= 2**63:
        details["seed"] = str(problem.seed)  # a longer integer would need a pickle
    for step, ratio in asdict(acceptance).items():
        details |= {f"{step}_accepted": ratio["accepted"], f"{step}_proposed": ratio["proposed"]}
    return details

"""How much a file may hold, and what is said of a damaged one."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from core import InputError

MAX_VALUES = 5_000_000
MAX_BYTES = 150_000_000
MAX_ARRAYS = 1000
# The layout of a table is worked out from this many of its first rows and columns.
HEAD = 1000


def check_count(count: int) -> None:
    if count > MAX_VALUES:
        raise InputError(f"The file holds more than {MAX_VALUES:,} values, which is the limit. Save fewer.")


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file holds more than {MAX_BYTES // 10**6} MB of data, which is the limit. "
            "Save fewer values, or only those at the last time."
        )


def check_archive(archive: zipfile.ZipFile) -> None:
    """Refuse a ZIP archive that is too large, or compressed by a method that has no bound on memory."""
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
        raise InputError("The archive is not compressed as NumPy and spreadsheets do it. Save it again.")
    check_size(sum(member.file_size for member in archive.infolist()))


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        # On bad bytes the libraries raise a dozen unrelated types.
        raise InputError(f"The {kind} file is damaged or cut short. Save it again.") from error

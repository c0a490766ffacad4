"""Excel's .xlsx files. A sheet is written out as tab-separated text, and read like any other."""

import io
import warnings
import zipfile
from dataclasses import replace
from itertools import islice
from typing import Any

from core import InputError
from explorer.reading.cells import Kind, kind_of
from explorer.reading.limits import HEAD, check_archive, check_count, check_size, damage_reported
from explorer.reading.samples import Answers, Samples
from explorer.reading.table import choose_part
from explorer.reading.text import read_text
from explorer.reading.wording import quoted


def read_workbook(data: bytes, answers: Answers) -> Samples:
    import openpyxl

    with damage_reported("xlsx"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they are about styles and extensions
        check_archive(zipfile.ZipFile(io.BytesIO(data)))
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state too few rows, and the rest would be lost
        sheets = {sheet.title: sheet for sheet in book.worksheets if _has_numbers(sheet)}
        if not sheets:
            raise InputError("The workbook holds no numbers. If it has formulas, save it from a spreadsheet program.")
        title = choose_part(sheets, answers.part, "sheet")
        text = _as_text(sheets[title], answers.wants_exit_times)
    samples = read_text(text.encode(), answers, separator="\t")
    return replace(samples, notes=(f"Read the sheet {quoted(title)}, whose rows count as lines.", *samples.notes))


def _has_numbers(sheet: Any) -> bool:
    cells = (cell for row in islice(sheet.values, HEAD) for cell in row if cell is not None)
    return any(kind_of(str(cell)) is Kind.NUMBER for cell in cells)


def _as_text(sheet: Any, survivors: bool) -> str:
    lines, width, size = [], 1, 0
    for row in sheet.values:
        cells = ("" if cell is None else " ".join(str(cell).split()) for cell in row)
        lines.append(line := "\t".join(cells).rstrip("\t").replace('"', "'"))
        width, size = max(width, line.count("\t") + 1), size + len(line)
        check_count(len(lines) - HEAD)
        check_size(size + len(lines) * width)
    while lines and not lines[-1] and not survivors:
        lines.pop()
    if width > 1 or survivors:
        return "".join(line + "\t" * (width - 1 - line.count("\t")) + "\n" for line in lines)
    # An empty cell below a value is a missing value, where a blank line would only be skipped.
    first = next(index for index, line in enumerate(lines) if kind_of(line) is Kind.NUMBER)
    return "\n".join([*lines[:first], *(line or '""' for line in lines[first:])])

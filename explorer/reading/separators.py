"""Find what separates the cells of a line, and split lines there."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from core import InputError
from explorer.reading.cells import GROUPED, PLAIN, Kind, kind_of
from explorer.reading.limits import MAX_VALUES, check_count
from explorer.reading.samples import DecimalChoice
from explorer.reading.wording import quoted

SPACES = " "
QUOTED = re.compile(r'"[^"]*"')
# No program writes two whole numbers like this.
PADDED_WITH_ZERO = re.compile(r",0[0-9]|-0,")
# The start of a line is enough to tell its separator.
GLIMPSE = 500


def split(line: str, separator: str, number: int | None = None) -> list[str]:
    """Quotes must pair up in a row of data, which has a `number`. In what may be a title they can stand anywhere."""
    if '"' not in line:
        # The bound stops one endless line from filling the memory.
        cells = line.split(None if separator == SPACES else separator, MAX_VALUES + 2)
        check_count(len(cells) - 2)
        return cells
    check_count(line.count(separator) - 2)
    plain = line.replace("\t", " ").strip() if separator == SPACES else line.strip(" ")
    try:
        return next(csv.reader([plain], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        if number is None:
            return split(line.replace('"', "'"), separator)
        raise InputError(
            f"Line {number} has quotation marks that do not enclose a cell: {quoted(line)}. Correct or remove them."
        ) from None


def split_block(numbers: Sequence[int], lines: list[str], separator: str) -> list[list[str]]:
    """Split many lines as `split` does, but faster."""
    if max(map(len, lines), default=0) < MAX_VALUES:
        if '"' not in "".join(lines):
            return list(map(str.split, lines)) if separator == SPACES else [line.split(separator) for line in lines]
        plain = [line.replace("\t", " ").strip() for line in lines] if separator == SPACES else lines
        with suppress(csv.Error):
            rows = list(csv.reader(plain, delimiter=separator, skipinitialspace=True, strict=True))
            if len(rows) == len(lines):
                return rows
    return [split(line, separator, number) for number, line in zip(numbers, lines, strict=True)]


def find_separator(head: list[tuple[int, str]], decimal: str | None) -> str:
    """Return the separator that most of the first lines with numbers use."""
    own = [_own_separator(line[:GLIMPSE]) for _, line in head]
    # Reversed so that a tie goes to the later line, which is less likely to be a title.
    votes = Counter(separator for separator in reversed(own) if separator)
    separator = votes.most_common(1)[0][0] if votes else SPACES
    return SPACES if separator == "," and not _commas_separate(head, own, decimal) else separator


def _own_separator(line: str) -> str | None:
    line = QUOTED.sub(lambda cell: "0" if kind_of(cell[0][1:-1]) is Kind.NUMBER else "text", line)
    words = line.split()
    if len(words) > 1 and "\t" not in line and all(kind_of(word) is Kind.NUMBER for word in words):
        return SPACES
    for separator in ("\t", ";", "|", ",", SPACES):
        if (separator in line or separator == SPACES) and any(
            kind_of(cell) in (Kind.NUMBER, Kind.MISSING) for cell in split(line, separator)
        ):
            return separator
    return None


def _commas_separate(head: list[tuple[int, str]], own: list[str | None], decimal: str | None) -> bool:
    """Whether the commas in lines such as `0,5` stand between cells and not inside numbers."""
    voters = [row for row, separator in zip(head, own, strict=True) if separator == ","]
    pairs = [(number, word) for number, line in voters for word in line[:GLIMPSE].split() if "," in word]
    inside = [
        (number, word)
        for number, word in pairs
        if word[0] != "," and (PLAIN[","].fullmatch(word) or GROUPED[","].fullmatch(word))
    ]
    if not inside:
        return True
    first = inside[0][0]
    above = [line for number, line in head if number < first]
    header = split(above[-1], ",") if above else []
    words = [word for _, word in inside]
    padded = any(PADDED_WITH_ZERO.search(word) for word in words)
    # One typo among decimal commas must not turn them into separators, but one 3,0.5 does.
    misfits = [word for number, word in set(pairs) - set(inside) if number >= first]
    if len(misfits) >= len(inside) or (not padded and any("." in word for word in misfits)):
        return True
    if decimal == ",":
        return False
    # A comma with a space after it is more likely prose.
    if len(header) > 1 and ", " not in above[-1] and not padded:
        return True
    has_lone_cells = len(header) == 1 or any("," not in line and kind_of(line) is Kind.NUMBER for _, line in head)
    if decimal == ".":
        return not (has_lone_cells and all(GROUPED["."].fullmatch(word) for word in words))
    if has_lone_cells or padded:
        return False
    raise DecimalChoice(f"Line {first} has {quoted(words[0])}, where the comma may be a decimal mark or a separator.")

"""Split a text into lines, in blocks so that memory does not grow with their number, and split lines into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress, pairwise, takewhile

from core import InputError
from explorer.reading.cells import GROUPED, PLAIN, SPREADSHEET_ERROR, Kind, kind_of
from explorer.reading.limits import MAX_VALUES, check_count
from explorer.reading.samples import DecimalChoice
from explorer.reading.wording import counted, quoted

BLOCK_SIZE = 1 << 16
SKIPPABLE_LINE = re.compile(r"\n[^\S\n]*+[\n#%/`]")
OPEN_QUOTE = re.compile(r'(?:^|[,;\t ])"(?:[^"]|"")*+$')
LONGEST_CELL = 1000
SPACES = " "
QUOTED = re.compile(r'"[^"]*"')
# No program writes two whole numbers like this.
PADDED_WITH_ZERO = re.compile(r",0[0-9]|-0,")
# The start of a line is enough to tell its separator.
LINE_START = 500


@dataclass
class SkippedLines:
    """A tally of the lines of one kind that were passed over."""

    kind: str
    count: int = 0
    first: int = 0

    def add(self, number: int) -> None:
        self.count += 1
        self.first = self.first or number

    def notes(self) -> list[str]:
        where = "line" if self.count == 1 else "the first is line"
        return [f"Skipped {counted(self.count, self.kind)} ({where} {self.first})."] if self.count else []


@dataclass
class Lines:
    """One pass over the lines that are neither blank nor comments."""

    text: str
    # In tab-separated text a line of tabs is a row of empty cells.
    keep_tabs: bool = False
    blanks: SkippedLines = field(default_factory=lambda: SkippedLines("blank line"))
    comments: SkippedLines = field(default_factory=lambda: SkippedLines("comment line"))
    first_joined: int = 0

    def blocks(self) -> Iterator[tuple[Sequence[int], list[str]]]:
        """Yield line numbers and their lines."""
        start, first = 0, 1
        last = len(self.text) - self.text.endswith("\n")
        while start < last:
            end = self._block_end(start, last)
            block = self.text[start:end]
            lines = block.split("\n")
            numbers: Sequence[int] = range(first, first + len(lines))
            start, first = end + 1, first + len(lines)
            if '"' in block and any(line.count('"') % 2 for line in lines):
                numbers, lines = self._rejoin(numbers, lines)
            if SKIPPABLE_LINE.search(f"\n{block}\n"):
                kept = list(map(self._keeps, numbers, lines))
                numbers, lines = list(compress(numbers, kept)), list(compress(lines, kept))
            yield numbers, lines

    def __iter__(self) -> Iterator[tuple[int, str]]:
        for numbers, lines in self.blocks():
            yield from zip(numbers, lines, strict=True)

    def notes(self) -> list[str]:
        joined = [f"A quoted cell on line {self.first_joined} runs over several lines, read as one row."]
        return [*self.comments.notes(), *self.blanks.notes(), *(joined if self.first_joined else [])]

    def _block_end(self, start: int, last: int) -> int:
        end = self.text.find("\n", start + BLOCK_SIZE)
        if end >= 0 and self.text.count('"', start, end) % 2:
            # A block must not end inside a quoted cell.
            closing = self.text.find('"', end, end + LONGEST_CELL)
            end = self.text.find("\n", max(end, closing))
        return last if end < 0 else end

    def _rejoin(self, numbers: Sequence[int], lines: list[str]) -> tuple[list[int], list[str]]:
        """Join the lines of each quoted cell that holds line breaks. A stray quote joins nothing."""
        rows = dict(zip(numbers, lines, strict=True))
        unpaired = [number for number, line in rows.items() if line.count('"') % 2]
        for opening, closing in pairwise(unpaired):
            line = rows.get(opening, "")[-LONGEST_CELL:]
            if OPEN_QUOTE.search(line) and not is_comment(line):
                rows[opening] = " ".join([rows[opening], *map(rows.pop, range(opening + 1, closing + 1))])
                self.first_joined = self.first_joined or opening
        return list(rows), list(rows.values())

    def _keeps(self, number: int, line: str) -> bool:
        if not line.strip() and not (self.keep_tabs and "\t" in line):
            self.blanks.add(number)
            return False
        if is_comment(line):
            self.comments.add(number)
            return False
        return True


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//", "```")) and not SPREADSHEET_ERROR.match(line.lstrip())


def opening_comment(text: str) -> str:
    """Return the last of the comments that open the text, where NumPy puts its header."""
    comments = takewhile(is_comment, filter(None, map(str.lstrip, text[:BLOCK_SIZE].split("\n"))))
    return ["", *(line.lstrip("#%").strip(" ") for line in comments if line[0] in "#%")][-1]


def split(line: str, separator: str, number: int | None = None) -> list[str]:
    """Split a line into cells. Quotes must pair up in a row of data, which has a `number`, but not in a title."""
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
    own = [_own_separator(line[:LINE_START]) for _, line in head]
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
    pairs = [(number, word) for number, line in voters for word in line[:LINE_START].split() if "," in word]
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

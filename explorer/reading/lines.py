"""Walk the lines of a text in blocks, so that memory does not grow with their number."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress, pairwise, takewhile

from explorer.reading.cells import SPREADSHEET_ERROR
from explorer.reading.wording import counted

BLOCK_SIZE = 1 << 16
SKIPPABLE_LINE = re.compile(r"\n[^\S\n]*+[\n#%/`]")
OPEN_QUOTE = re.compile(r'(?:^|[,;\t ])"(?:[^"]|"")*+$')
LONGEST_CELL = 1000


@dataclass
class Skipped:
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
    blanks: Skipped = field(default_factory=lambda: Skipped("blank line"))
    comments: Skipped = field(default_factory=lambda: Skipped("comment line"))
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

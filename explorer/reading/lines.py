"""Walk the lines of a text in blocks, so that memory does not grow with their number."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from explorer.reading.cells import SPREADSHEET_ERROR
from explorer.reading.wording import counted

BLOCK_SIZE = 1 << 16
COMMENT_MARKS = ("#", "%", "//")
SKIPPABLE_LINE = re.compile(r"\n[^\S\n]*+[\n#%/]")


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
        if not self.count:
            return []
        where = "line" if self.count == 1 else "the first is line"
        return [f"Skipped {counted(self.count, self.kind)} ({where} {self.first})."]


@dataclass
class Lines:
    """One pass over the lines that are neither blank nor comments."""

    text: str
    # In tab-separated text a line of tabs is a row of empty cells.
    keep_tabs: bool = False
    blanks: Skipped = field(default_factory=lambda: Skipped("blank line"))
    comments: Skipped = field(default_factory=lambda: Skipped("comment line"))

    def blocks(self) -> Iterator[tuple[Sequence[int], list[str]]]:
        """Yield line numbers and their lines."""
        start, first = 0, 1
        last = len(self.text) - self.text.endswith("\n")
        while start < last:
            end = self.text.find("\n", start + BLOCK_SIZE)
            end = last if end < 0 else end
            block = self.text[start:end]
            lines = block.split("\n")
            numbers = range(first, first + len(lines))
            if SKIPPABLE_LINE.search(f"\n{block}\n"):
                kept = [number for number in numbers if self._keeps(number, lines[number - first])]
                yield kept, [lines[number - first] for number in kept]
            else:
                yield numbers, lines
            start, first = end + 1, numbers.stop

    def __iter__(self) -> Iterator[tuple[int, str]]:
        for numbers, lines in self.blocks():
            yield from zip(numbers, lines, strict=True)

    def _keeps(self, number: int, line: str) -> bool:
        content = line.strip()
        if not content and not (self.keep_tabs and "\t" in line):
            self.blanks.add(number)
            return False
        if content.startswith(COMMENT_MARKS) and not SPREADSHEET_ERROR.match(content):
            self.comments.add(number)
            return False
        return True


def opening_comment(text: str) -> str:
    """Return the last of the comments that open the text, where NumPy puts its header."""
    comment = ""
    for line in text[:BLOCK_SIZE].split("\n"):
        if line.lstrip().startswith(COMMENT_MARKS):
            comment = line.lstrip().lstrip("#%/").strip(" ")
        elif line.strip():
            break
    return comment

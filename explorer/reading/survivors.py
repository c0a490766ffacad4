"""Decide which empty lines in a text of exit times stand for paths that are still going."""

import re

import numpy as np

from explorer.reading.layout import TextLayout, counts_rows
from explorer.reading.lines import is_comment
from explorer.reading.wording import counted

_MARKED = re.compile(r'\b(?:inf|nan|na)\b|^""$|∞', re.IGNORECASE | re.MULTILINE)
_MANY = 20


def with_survivors_marked(text: str, layout: TextLayout, used: list[int], notes: list[str]) -> tuple[str, list[str]]:
    """Write NaN on each empty line that is a path, and return the text with any warnings.

    A path leaves a whole line empty only where the table holds nothing but times and sides. Empty lines above and
    below the values count if there are some among the values too, or several and no other mark for a survivor.
    """
    if len(used) > 2 or (len(used) == 2 and (layout.has_row_names or counts_rows(layout.body, used[0]))):
        return text, []
    lines = text.removesuffix("\n").split("\n")
    filler = f" \t{layout.separator}" + '"' * (layout.width > 1)
    # In a wider table a path has its separators, and a blank line is only that.
    is_empty = np.array(
        [not line.strip(filler) and (layout.width == 1 or layout.separator in line.strip(" ")) for line in lines]
    )
    if not is_empty.any():
        return text, []
    first = start = layout.body[0].number - 1
    while start and is_empty[start - 1]:
        start -= 1
    if start and not any(layout.names):
        start = first  # they follow a title
    is_empty[:start] = False
    filled = [at for at in np.flatnonzero(~is_empty[first:]) + first if lines[at].strip() and not is_comment(lines[at])]
    inside = int(is_empty[filled[0] : filled[-1]].sum())
    outside = int(is_empty.sum()) - inside
    if len(filled) >= _MANY and inside == len(filled) - 1 and (np.diff(filled) == 2).all():
        return text, []  # double spacing
    head = (row for row in layout.body if not is_empty[row.number - 1] and lines[row.number - 1].strip())
    has_other_mark = bool(_MARKED.search(text, sum(map(len, lines[:first])) + first)) or any(
        not row.cell(position) for row in head for position in used
    )
    if not inside and (outside < 2 or has_other_mark):
        return text, []
    row = layout.separator.join("NaN" if position in used else "" for position in range(layout.width))
    for at in np.flatnonzero(is_empty):
        lines[at] = row
    notes.append(f"Took {counted(inside + outside, 'empty line')} as paths with no exit time.")
    doubts = {
        "Empty lines were counted as paths, though the file also marks survivors in another way.": has_other_mark,
        f"Of the paths counted, {outside:,} are empty lines above or below all times.": outside > 2 * inside + 1,
    }
    return "\n".join(lines), [f"{doubt} If they are no paths, remove them." for doubt, holds in doubts.items() if holds]

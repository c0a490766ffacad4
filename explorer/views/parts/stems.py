"""The mass that bars cannot show: atoms as labelled stems, and labels for what runs off the plot."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.models import Scatter, Segment, Text

from explorer.page.plots import Pen
from explorer.page.styles import LAW, NEUTRAL
from explorer.runs.totals import Reference, Summary
from explorer.settings.number_text import percent, pretty
from explorer.views.parts.height_axis import HeightAxis

_FULL_STEM = 0.95  # of the plot's height, for an atom that holds everything
_WORTH_A_LABEL = 0.005  # of the mass, below the first bin of a logarithmic axis
_NAMED = 1e-12  # an atom of less mass is known only to be tiny


@dataclass(frozen=True)
class PlottedSamples:
    """Samples on the plot, with their word in a label. The first has bars and wide stems, and any other has marks."""

    name: str
    colour: str
    summary: Summary


@dataclass(frozen=True)
class Canvas:
    """The plot that stems stand on: the span of its x-axis, its y-axis, and whether it shows a CDF."""

    span: tuple[float, float]
    heights: HeightAxis
    is_cdf: bool


class Stems:
    """A stem's height is its probability, on a scale of its own that ends near the top of the plot."""

    def __init__(self, pen: Pen) -> None:
        self._pen = pen

    def add_glyphs(self) -> None:
        pen = self._pen
        stems = pen.source("stems", "x", "y0", "y1", "colour", "width", "alpha")
        pen.add(Segment, stems, x0="x", x1="x", y0="y0", y1="y1", color="colour", alpha="alpha", line_width="width")
        marks = pen.source("atoms", "x", "y", "colour", "marker", "series", "place", "mass")
        pen.add(Scatter, marks, x="x", y="y", color="colour", marker="marker", size=9)
        labels = pen.source("labels", "x", "y", "text", "colour", "align", "baseline", "offset")
        style: dict[str, Any] = {name: {"field": name[5:]} for name in ("text_align", "text_baseline")}
        style |= {"text_color": "colour", "text_font_size": "12px", "text_font_style": "bold"}
        pen.add(Text, labels, x="x", y="y", text="text", x_offset="offset", **style)

    def draw(
        self,
        reference: Reference,
        samples: Sequence[PlottedSamples],
        pins: Sequence[tuple[Reference, str]],
        canvas: Canvas,
    ) -> None:
        stems, marks = [], []
        for atom, name, colour, marker, mass, law in _atoms(reference, samples, pins):
            x = float(np.clip(law.place_of(atom), *canvas.span))
            if canvas.is_cdf:
                y0, y1 = canvas.heights.of(np.array(_across_jump(law, atom, mass)))
            else:
                y0, y1 = canvas.heights.at_share(np.array([0, _FULL_STEM * mass]))
            if marker != "diamond":
                stems.append((x, y0, y1, colour, *((13, 0.5) if marker == "dash" else (2.5, 1.0))))
            marks.append((x, y1, colour, marker, name, atom, mass))
        self._set("stems", stems)
        self._set("atoms", marks)
        labels = list(_labels(reference, samples, marks, canvas))
        # BokehJS raises a RangeError when a Text glyph with a column of colours loses rows, so spare ones stay blank.
        spare = len(self._pen.source("labels").data["text"]) - len(labels)
        self._set("labels", labels + [(np.nan, np.nan, "", NEUTRAL, "left", "top", 0)] * spare)

    def _set(self, name: str, rows: list[tuple[Any, ...]]) -> None:
        if rows:
            self._pen.draw(name, **dict(zip(self._pen.source(name).data, zip(*rows, strict=True), strict=True)))
        else:
            self._pen.erase(name)


def label_places(reference: Reference, span: tuple[float, float], is_density: bool) -> list[float]:
    """Return the places beside which labels will stand over the curve. One at a pole finds room as the curve falls."""
    places = [float(np.clip(reference.place_of(atom), *span)) for atom in reference.law.atoms]
    return places + [span[0]] * (is_density and reference.log_x and not reference.mirrored)


def _atoms(
    reference: Reference, samples: Sequence[PlottedSamples], pins: Sequence[tuple[Reference, str]]
) -> Iterator[tuple[float, str, str, str, float, Reference]]:
    """Yield (atom, name, colour, marker, mass, its reference), in the order of drawing."""
    for atom, mass in reference.bins.atoms.items():
        shares = [(each, each.summary.atoms[atom] / each.summary.count) for each in samples if each.summary.count]
        yield from ((atom, each.name, each.colour, "dash", share, reference) for each, share in shares[:1])
        yield atom, "true", LAW, "circle", mass, reference
        yield from ((atom, each.name, each.colour, "diamond", share, reference) for each, share in shares[1:])
    for pinned, colour in pins:
        yield from ((atom, "pin", colour, "square", mass, pinned) for atom, mass in pinned.law.atoms.items())


def _across_jump(reference: Reference, atom: float, mass: float) -> tuple[float, float]:
    """Return the ends of a stem on a CDF: the atom's jump, or for the survivors what is left above the curve."""
    foot = reference.cdf_curve[1][-1] if atom == np.inf else reference.law.cdf(np.nextafter(atom, -np.inf))
    return foot, foot + mass


def _labels(
    reference: Reference, samples: Sequence[PlottedSamples], marks: list[tuple[Any, ...]], canvas: Canvas
) -> Iterator[tuple[Any, ...]]:
    """Yield lines of text, stacked in the two upper corners. Empty lines place them, so that they scale with type."""
    low, high = canvas.span
    middle = np.sqrt(low) * np.sqrt(high) if reference.log_x else (low + high) / 2
    blocks: dict[tuple[float, str], list[tuple[str, str]]] = defaultdict(list)
    for x, _, colour, _, name, atom, mass in marks:
        place = reference.place_of(atom)
        title = "Still going at T" if atom == np.inf else f"Stopped at {pretty(atom, 6)}"
        title = f"← {title}" if place < low else f"{title} →" if place > high else title
        blocks[x, title].append((f"{name} {_share(mass, name in ('true', 'pin'))}", colour))
    for x, title, index in () if canvas.is_cdf else _hidden_bins(reference, canvas.span):
        atoms = [atom for atom in reference.bins.atoms if index == 0 and atom <= reference.bins.edges[0]]
        true = reference.bins.probabilities[index] - sum(reference.bins.atoms[atom] for atom in atoms)
        if index or true > _WORTH_A_LABEL:
            for each in filter(lambda each: each.summary.count, samples):
                count = each.summary.counts[index] - sum(each.summary.atoms[atom] for atom in atoms)
                blocks[x, title].append((f"{each.name} {_share(count / each.summary.count)}", each.colour))
            blocks[x, title].insert(1, (f"true {_share(true)}", LAW))
    top, used = float(canvas.heights.at_share(0.99)), {True: 0, False: 0}
    for (x, title), lines in blocks.items():
        is_left = bool(x < middle)
        for words, colour in ((title, NEUTRAL), *lines):
            align, offset = ("left", 14) if is_left else ("right", -14)
            yield x, top, "\n" * used[is_left] + words, colour, align, "top", offset
            used[is_left] += 1
    if reference.mirrored:
        upper, lower = (pretty(reference.exit_places[side], 6) for side in ("above", "below"))
        yield low, top, f"Upper exit, at {upper}", NEUTRAL, "left", "top", 14
        yield low, canvas.heights.bottom, f"Lower exit, at {lower}, mirrored", NEUTRAL, "left", "bottom", 14


def _hidden_bins(reference: Reference, span: tuple[float, float]) -> Iterator[tuple[float, str, int]]:
    """Yield the place, the title and the index among the counts of each bin whose bar is not seen whole."""
    bins = reference.bins
    for end, bar in bins.poles.items():
        left, right = bins.edges[bar : bar + 2]
        is_cut = bins.probabilities[bar + 1] / (right - left) > bins.ceiling
        yield (
            (right if abs(left - end) < abs(right - end) else left),
            f"{'Cut off' if is_cut else 'End bar'}: {pretty(left, 6)} to {pretty(right, 6)}",
            bar + 1,
        )
    if reference.log_x and not reference.mirrored:
        yield span[0], f"← Below {pretty(bins.edges[0], 3).removeprefix('1·')}", 0


def _share(mass: float, is_computed: bool = False) -> str:
    if is_computed and mass < _NAMED:
        return "≈ 0"
    return (
        f"{100 * mass:.2f}\u00a0%"
        if 0.01 <= mass < 0.9999
        else percent(mass)
        if mass < 0.5
        else f"{100 * mass:.7g}\u00a0%"
    )

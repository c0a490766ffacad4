"""What the histogram exports: the run as it stands, as samples, as a sheet of plots or as a report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO

from core.running import Work
from explorer.exports.export_menu import Download, Item, plot_items
from explorer.exports.plots import PlotCopy, Sheet
from explorer.exports.samples import run_details, write_csv, write_npz
from explorer.runs.bin_table import plotted_numbers
from explorer.runs.quantities import quantities_of
from explorer.runs.run_frame import RunFrame
from explorer.runs.totals import Reference, Summary

_BYTES_PER_VALUE = {"csv": 19, "npz": 8, "html": 0}

# It copies a histogram and its residuals: as they are on show, or with True the other kind of plot, in full.
CopyPlots = Callable[[bool], Sequence[PlotCopy]]


@dataclass(frozen=True)
class Snapshot:
    """A frame of a run, and a way to copy its plots, which works only on the page's own thread."""

    frame: RunFrame
    copy_plots: CopyPlots

    @property
    def count(self) -> int:
        return self.frame.exact.summary.count

    @property
    def complete(self) -> bool:
        return self.count == self.frame.problem.n

    @property
    def extent(self) -> str:
        if not self.count:
            return "the true law and no samples"
        if self.complete:
            return f"{self.count:,} exact samples"
        return f"the first {self.count:,} of {self.frame.problem.n:,} exact samples (the run was stopped or unfinished)"

    @property
    def stem(self) -> str:
        """The start of each file's name."""
        cut = "" if self.complete else f"-stopped-at-{self.count}-of-{self.frame.problem.n}"
        return f"exactdrift-seed-{self.frame.problem.seed}{cut}" if self.count else "exactdrift-law"

    def sheet(self, other_kind: bool = False) -> Sheet:
        frame = self.frame
        euler = frame.euler.summary if frame.euler else None
        run = f"\nSeed {frame.problem.seed}: {self.extent}" if self.count else ""
        run += f"; {frame.euler_title}: {euler.count:,} samples" if euler and euler.count else ""
        title = frame.problem.in_words().replace("; ", "\n", 1) + run
        plots = self.copy_plots(other_kind)
        return histogram_sheet(self.stem, title, plots, self.extent, frame.reference, frame.exact.summary, euler)

    def download(self, suffix: str) -> Download:
        """Return the samples as "csv" or "npz", or the report as "html"."""
        sheets = (self.sheet(), self.sheet(other_kind=True)) if suffix == "html" else ()
        size = self.count * len(quantities_of(self.frame.reference.sde)) * _BYTES_PER_VALUE[suffix]
        return Download(f"{self.stem}.{suffix}", partial(self._write, suffix, sheets), self.extent, size)

    def _write(self, suffix: str, sheets: Sequence[Sheet], file: IO[bytes]) -> Work[None]:
        frame, chunks = self.frame, self.frame.spool.chunks(self.count)
        if suffix == "csv":
            yield from write_csv(file, chunks)
        elif suffix == "npz":
            assert frame.forecast is not None
            details = run_details(frame.problem, frame.forecast, frame.acceptance, self.count)
            yield from write_npz(file, chunks, self.count, details)
        else:
            from explorer.exports.report import report  # Matplotlib takes half a second to load

            file.write(report(frame, self.extent, sheets).encode())


def histogram_sheet(
    stem: str,
    title: str,
    plots: Sequence[PlotCopy],
    holds: str,
    reference: Reference,
    samples: Summary,
    euler: Summary | None = None,
) -> Sheet:
    """Return the sheet of a histogram above its residuals."""
    numbers = plotted_numbers(reference, samples, euler)
    return Sheet(stem, title, [[plot] for plot in plots], numbers, heights=(3.2, 1), holds=holds)


def run_items(take_snapshot: Callable[[], Snapshot | None]) -> dict[str, Item]:
    """Return the items of the histogram's export menu. `take_snapshot` gives None unless the plot is up to date."""

    def item(suffix: str) -> Download | str:
        if (snapshot := take_snapshot()) and snapshot.count:
            return snapshot.download(suffix)
        return "There are no samples for these settings to export yet."

    samples = {f"Samples as {suffix.upper()}": partial(item, suffix) for suffix in ("csv", "npz")}
    plots = plot_items(lambda: snapshot.sheet() if (snapshot := take_snapshot()) else None)
    return {**samples, **plots, "Report as HTML": partial(item, "html")}

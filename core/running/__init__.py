"""How a run is carried out: chunks, their seeds, threads and executors."""

from core.arrays import Floats, Indices
from core.errors import count, within
from core.running.durations import in_words
from core.running.execution import MAX_WORKERS, chunks
from core.running.jobs import Job, Purpose, root_seed
from core.running.results import Acceptance, Chunk, Forecast, Ratio
from core.running.work import Work, finish

__all__ = [
    "MAX_WORKERS",
    "Acceptance",
    "Chunk",
    "Floats",
    "Forecast",
    "Indices",
    "Job",
    "Purpose",
    "Ratio",
    "Work",
    "chunks",
    "count",
    "finish",
    "in_words",
    "root_seed",
    "within",
]

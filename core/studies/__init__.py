"""The curves of the teaching tabs."""

from core.studies.envelope import Envelope, envelope_curves
from core.studies.euler_error import Measurement, step_ladder, steps_needed
from core.studies.fan import PATHS, Fan, fans
from core.studies.skew_limit import ORDERS, Member, skew_sequence

__all__ = [
    "ORDERS",
    "PATHS",
    "Envelope",
    "Fan",
    "Measurement",
    "Member",
    "envelope_curves",
    "fans",
    "skew_sequence",
    "step_ladder",
    "steps_needed",
]

"""The curves of the teaching tabs."""

from core.studies.cost_map import Axis, CostMap, CostPoint, PredictedCost, blank_maps, filling, predicted_cost
from core.studies.envelope import Envelope, envelope_curves
from core.studies.euler_error import Measurement, step_ladder, steps_needed
from core.studies.fan import PATHS, Fan, fans, seconds_to_first_fan
from core.studies.skew_limit import ORDERS, Member, skew_sequence

__all__ = [
    "ORDERS",
    "PATHS",
    "Axis",
    "CostMap",
    "CostPoint",
    "Envelope",
    "Fan",
    "Measurement",
    "Member",
    "PredictedCost",
    "blank_maps",
    "envelope_curves",
    "fans",
    "filling",
    "predicted_cost",
    "seconds_to_first_fan",
    "skew_sequence",
    "step_ladder",
    "steps_needed",
]

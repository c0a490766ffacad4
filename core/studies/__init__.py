"""The curves of the teaching tabs."""

from core.studies.cost_map import CostAxis, CostMap, CostPoint, PredictedCost, blank_maps, fill_map, predicted_cost
from core.studies.envelope import Envelope, envelope_curves
from core.studies.euler_error import MeasuredRun, settled_order, step_ladder, steps_needed
from core.studies.fan import FAN_LEVELS, FAN_PATHS, Fan, fans, seconds_to_first_fan
from core.studies.skew_limit import ORDERS, SkewedEquation, skew_sequence

__all__ = [
    "FAN_LEVELS",
    "FAN_PATHS",
    "ORDERS",
    "CostAxis",
    "CostMap",
    "CostPoint",
    "Envelope",
    "Fan",
    "MeasuredRun",
    "PredictedCost",
    "SkewedEquation",
    "blank_maps",
    "envelope_curves",
    "fans",
    "fill_map",
    "predicted_cost",
    "seconds_to_first_fan",
    "settled_order",
    "skew_sequence",
    "step_ladder",
    "steps_needed",
]

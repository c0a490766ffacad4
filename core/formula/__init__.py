"""From typed text to checked functions, with no knowledge of any equation."""

from core.formula.branches import Branches, follow, joined
from core.formula.derivative import differentiate
from core.formula.discs import CLEARANCES, DISCS, Disc, interpolation_error
from core.formula.effort import Effort, Exhausted
from core.formula.graph import Graph
from core.formula.growth import explodes, levels_off
from core.formula.guards import CROWDED, POSITIVE, STEEP, UNCHECKED, UNDECIDED, Fault, Guard
from core.formula.intervals import HUGE, Interval, enclose, enclose_tightly, split
from core.formula.limits import FARTHEST, MAX_CONSTANT, MAX_CUTS, MAX_LENGTH, SUBJECTS, Refusal, blaming
from core.formula.names import pretty_name
from core.formula.piecewise import Piecewise
from core.formula.program import POINTS, Program
from core.formula.syntax import parse
from core.formula.tokens import is_parameter_name, plain_name
from core.formula.tree import Tree, by_side, number
from core.formula.typesetting import MATHML, TEX, typeset
from core.formula.zeros import coincide

__all__ = [
    "CLEARANCES",
    "CROWDED",
    "DISCS",
    "FARTHEST",
    "HUGE",
    "MATHML",
    "MAX_CONSTANT",
    "MAX_CUTS",
    "MAX_LENGTH",
    "POINTS",
    "POSITIVE",
    "STEEP",
    "SUBJECTS",
    "TEX",
    "UNCHECKED",
    "UNDECIDED",
    "Branches",
    "Disc",
    "Effort",
    "Exhausted",
    "Fault",
    "Graph",
    "Guard",
    "Interval",
    "Piecewise",
    "Program",
    "Refusal",
    "Tree",
    "blaming",
    "by_side",
    "coincide",
    "differentiate",
    "enclose",
    "enclose_tightly",
    "explodes",
    "follow",
    "interpolation_error",
    "is_parameter_name",
    "joined",
    "levels_off",
    "number",
    "parse",
    "plain_name",
    "pretty_name",
    "split",
    "typeset",
]

"""From typed text to checked functions, with no knowledge of any equation."""

from core.formula.branching.branches import Branches, follow, joined
from core.formula.branching.constraints import CROWDED, POSITIVE, STEEP, UNCHECKED, UNDECIDED, Fault, Guard
from core.formula.branching.roots import coincide
from core.formula.evaluation.discs import Disc
from core.formula.evaluation.enclosures import CLEARANCES, enclose, enclose_tightly, interpolation_error, split
from core.formula.evaluation.graph import Graph, differentiate
from core.formula.evaluation.intervals import HUGE, Interval
from core.formula.evaluation.operations import DISCS, POINTS
from core.formula.evaluation.program import Effort, Exhausted, Piecewise, Program
from core.formula.parsing.limits import FARTHEST, MAX_CONSTANT, MAX_CUTS, MAX_LENGTH, Refusal, blaming
from core.formula.parsing.names import pretty_name
from core.formula.parsing.syntax import parse
from core.formula.parsing.tokens import is_parameter_name, plain_name
from core.formula.parsing.tree import Tree, by_side, number
from core.formula.parsing.typesetting import MATHML, TEX, typeset
from core.formula.typed_function import TypedFunction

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
    "TypedFunction",
    "blaming",
    "by_side",
    "coincide",
    "differentiate",
    "enclose",
    "enclose_tightly",
    "follow",
    "interpolation_error",
    "is_parameter_name",
    "joined",
    "number",
    "parse",
    "plain_name",
    "pretty_name",
    "split",
    "typeset",
]

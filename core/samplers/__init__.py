"""The samplers, exact and Euler, and the choice among them."""

from core.samplers import compiler
from core.samplers.euler_scheme import AT_ZERO, euler_job
from core.samplers.inspection import (
    ExpectedWork,
    FirstSlice,
    best_delta,
    count_endpoint_tries,
    expected_work,
    first_slice,
)
from core.samplers.kernel import Kernel
from core.samplers.methods import TooSlow, methods_for, needs_compiler
from core.samplers.options import MAX_SLICES, METHODS, MIN_DELTA, MIN_SHIFT, SamplerOptions
from core.samplers.path_sampling import paths_job
from core.samplers.path_trace import TracedSlice, trace_path
from core.samplers.rejection.planning import SLIDER_DELTAS
from core.samplers.rejection.weight import EndpointWeight
from core.samplers.sampling import exact_job, forecast_of
from core.samplers.trace import BridgeTries, EndpointTries, Event, MarkTest, PoissonPoints, ProposalOutcome, trace

__all__ = [
    "AT_ZERO",
    "MAX_SLICES",
    "METHODS",
    "MIN_DELTA",
    "MIN_SHIFT",
    "SLIDER_DELTAS",
    "BridgeTries",
    "EndpointTries",
    "EndpointWeight",
    "Event",
    "ExpectedWork",
    "FirstSlice",
    "Kernel",
    "MarkTest",
    "PoissonPoints",
    "ProposalOutcome",
    "SamplerOptions",
    "TooSlow",
    "TracedSlice",
    "best_delta",
    "compiler",
    "count_endpoint_tries",
    "euler_job",
    "exact_job",
    "expected_work",
    "first_slice",
    "forecast_of",
    "methods_for",
    "needs_compiler",
    "paths_job",
    "trace",
    "trace_path",
]

"""Chooses what the Algorithm tab plays: proposals of the paper's algorithm, or whole paths by local slices."""

from functools import partial

import numpy as np

from core.running import Purpose, Work, root_seed
from core.samplers import compiler, forecast_of, methods_for, needs_compiler, trace_path
from explorer.runs.fallback import NotThePapers, for_the_paper
from explorer.runs.path_playback import PathPlayback
from explorer.runs.proposal_playback import ProposalPlayback, proposal_playback
from explorer.runs.totals import reference_work
from explorer.settings.problem import Problem

Playback = ProposalPlayback | PathPlayback


def new_playback(problem: Problem) -> Work[Playback]:
    """Follow the method that a run would use, and play it on to a first full picture."""
    sde, remark = problem.sde(), ""
    rng = np.random.default_rng(root_seed(problem.seed, Purpose.TRACE))
    is_direct = "direct" in methods_for(sde) and not needs_compiler(sde, problem.options)
    if needs_compiler(sde, problem.options):
        yield from compiler.wait()
    if is_direct or problem.method == "rejection" or forecast_of(problem.job()).method == "rejection":
        usable = yield from for_the_paper(problem)
        if not isinstance(usable, NotThePapers):
            remark = "The direct sampler has no proposals, so this is the paper's algorithm." * is_direct
            return (yield from proposal_playback(*usable, remark, rng))
        remark = f"The paper's algorithm {usable.reason}, so these are local slices."
    yield from compiler.wait()
    reference = yield from reference_work(sde, 10**4)
    playback = PathPlayback(reference, remark, partial(trace_path, sde, rng))
    yield from playback.skip()
    return playback

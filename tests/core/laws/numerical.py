from core.laws.fokker_planck import numerical_law_work
from core.running.work import finish


def numerical_law(sde):
    """The law from the Fokker–Planck equation, even where an explicit one is known."""
    return finish(numerical_law_work(sde))

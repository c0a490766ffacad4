"""Equations whose laws stay on the plot, for comparison."""

from dataclasses import dataclass

from explorer.settings.problem import Equation

MAX_PINS = 4
_LONGEST_PHRASE = 32


@dataclass(frozen=True, kw_only=True)
class Pin(Equation):
    """This is a pinned equation, whose labels hold typed text. `sde()` may refuse, since a link can pin anything."""

    @property
    def label(self) -> str:
        """This says what tells it from Brownian motion up to time 1."""
        return self.label_beside(Equation(drift=""))

    def label_beside(self, present: Equation) -> str:
        """Say only what tells it from the present equation. If nothing does, give its whole label."""
        return ", ".join(map(_cut, self.differences_from(present))) or self.label


def _cut(phrase: str) -> str:
    return phrase if len(phrase) <= _LONGEST_PHRASE else phrase[: _LONGEST_PHRASE - 1] + "…"

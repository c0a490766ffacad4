"""A place in a list of tokens, and what can be seen from it."""

from core.formula.limits import MAX_DEPTH, Refusal
from core.formula.tokens import Token, syntax_error


class Cursor:
    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = tokens
        self._index = 0
        self._depth = 0

    @property
    def _next(self) -> Token:
        return self._tokens[self._index]

    @property
    def _last(self) -> Token:
        return self._tokens[self._index - 1]

    def _take(self) -> Token:
        token = self._next
        self._index += token.kind != "end"
        return token

    def _kinds_ahead(self, count: int) -> list[str]:
        ahead = self._tokens[self._index : self._index + count]
        return [token.text if token.kind == "atom" else token.kind for token in ahead]

    def _descend(self) -> None:
        if self._depth > MAX_DEPTH:
            raise Refusal(f"is nested too deeply at character {self._next.position}: the limit is {MAX_DEPTH} levels.")
        self._depth += 1

    def _opens_an_interval(self, offset: int) -> bool:
        """Whether the bracket that many tokens ahead holds a comma of its own, as [0, 1) does."""
        ahead, level = self._tokens[self._index + offset :], 0
        for token in ahead:
            level += (token.kind in ("(", "[", "{")) - (token.kind in (")", "]", "}"))
            if level == 0 or (level == 1 and token.kind == ","):
                return level == 1 and ahead[0].kind != "{"
        return False

    def _out_of_place(self, cause: str) -> Refusal:
        if self._last.kind == "number" and self._kinds_ahead(2) == [",", "number"]:
            return Refusal(f"has a decimal comma at character {self._next.position}. Use a point, as in 1.5.")
        return syntax_error(self._next, cause)

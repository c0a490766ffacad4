"""Check the arguments of functions and conditions, and reduce their many spellings to a few kinds of tree."""

from core.formula.parsing.limits import Refusal
from core.formula.parsing.names import FUNCTIONS, is_short
from core.formula.parsing.tokens import Token, syntax_error
from core.formula.parsing.tree import Tree, grouped

_EXAMPLES = {
    "max": "max(x, 0)",
    "min": "min(x, 0)",
    "clip": "clip(x, -1, 1)",
    "pow": "pow(x, 2)",
    "mod": "mod(x, 2)",
    "normcdf": "normcdf(x) or normcdf(x, mean, sd)",
    "where": "where(x > 0, -1, 1)",
    "logical_and": "logical_and(x > 0, x < 1)",
    "logical_or": "logical_or(x < 0, x > 1)",
}


def call(token: Token, arguments: list[Tree], shorthand: Tree | None) -> Tree:
    """Build the tree of a call. `shorthand` is the function as a formula in x, if it is made of others."""
    name, position = token.text, token.position
    least, most = FUNCTIONS.get(name, (1, 1))
    if not least <= len(arguments) <= most:
        advice = ". Decimals take a point, as in 1.5" if len(arguments) > most else ""
        given = f"{len(arguments)} argument{'s' * (len(arguments) > 1)}"
        raise syntax_error(token, f"{name} cannot take {given}. Write {_EXAMPLES.get(name, f'{name}(x)')}{advice}")
    if name == "clip":
        return _clip(token, *arguments)
    _require_bounded(token, arguments)
    if shorthand:
        tree = shorthand.at(grouped(arguments[0]), position)
        return tree if tree.kind == "max" else grouped(tree)
    if name == "where":
        return grouped(Tree("if", (require_condition(arguments[0], token), *arguments[1:]), position))
    if name.startswith("logical_"):
        conditions = tuple(grouped(require_condition(argument, token)) for argument in arguments)
        return grouped(Tree(name.removeprefix("logical_"), conditions, position))
    if name == "normcdf":
        score, *moments = arguments
        for operator, moment in zip("-/", moments, strict=False):
            score = Tree(operator, (grouped(score) if operator == "/" else score, grouped(moment)), position)
        return Tree(name, (score,), position)
    if name == "pow":
        return Tree("^", (grouped(arguments[0]), arguments[1]), position)
    return Tree(name, tuple(arguments[:1] if name == "heaviside" else arguments), position)


def interval(opener: Token, ends: list[Tree], closer: Token, argument: Tree) -> Tree:
    """Build the condition that `argument` lies between two ends."""
    if len(ends) != 2 or all(end.kind == "unbounded" for end in ends):
        raise syntax_error(opener, "an interval needs two ends, one of them finite, as in 1_{[0, 1]}")
    low, high = ends
    _require_outward(opener, low, high)
    signs = ["<=" if bracket.kind in "[]" else "<" for bracket in (opener, closer)]
    kept = slice(low.kind == "unbounded", None if high.kind != "unbounded" else -1)
    return Tree("compare", tuple([low, argument, high][kept]), opener.position, " ".join(signs[kept]))


def require_condition(tree: Tree, user: Token) -> Tree:
    if not (tree.branches or tree.is_constant):
        raise syntax_error(user, f"'{user.text}' needs a condition, such as x > 0")
    return tree


def require_factor(name: Token, is_applied_to_x: bool) -> None:
    """Refuse a name that is meant as a function, as in gauss(2x), f(x) or H(x − 1). k(1 − x) is a product."""
    if name.text in ("H", "Θ", "Theta"):
        raise Refusal(f"is ambiguous at character {name.position}: write heaviside(…) or {name.text}*(…).")
    if is_applied_to_x or not is_short(name.text):
        known = ", ".join(function for function in FUNCTIONS if not function.startswith("logical_"))
        raise Refusal(
            f"has an unknown function, '{name.text}', at character {name.position}. For a product write "
            f"{name.text}*(…), and for cases 'a if x > 0 else b'. The functions are {known}."
        )


def _clip(token: Token, value: Tree, low: Tree, high: Tree) -> Tree:
    _require_bounded(token, [value])
    _require_outward(token, low, high)
    for kind, end in (("max", low), ("min", high)):
        if end.kind != "unbounded":
            value = Tree(kind, (value, end), token.position)
    return grouped(value)


def _require_outward(token: Token, low: Tree, high: Tree) -> None:
    _require_bounded(token, [end for end, inward in ((low, "+"), (high, "-")) if end.text == inward])


def _require_bounded(token: Token, arguments: list[Tree]) -> None:
    for argument in arguments:
        if argument.kind == "unbounded":
            raise syntax_error(token._replace(position=argument.position), "a finite number is needed here")

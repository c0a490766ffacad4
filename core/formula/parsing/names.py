"""What a typed word means: the variable, a constant, a function, a keyword or a parameter."""

import re

from core.formula.parsing.limits import Refusal

# Each function's least and greatest number of arguments.
FUNCTIONS = {
    **dict.fromkeys(("sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "exp", "log", "sqrt"), (1, 1)),
    **dict.fromkeys(("expm1", "log1p", "erf", "erfc", "abs", "sign", "floor", "ceil"), (1, 1)),
    "normcdf": (1, 3),  # with a mean and a standard deviation
    "heaviside": (1, 2),  # the second is its value at the jump, which no path feels
    "max": (2, 99),
    "min": (2, 99),
    "clip": (3, 3),
    "pow": (2, 2),
    "mod": (2, 2),
    "where": (3, 3),
    "logical_and": (2, 2),
    "logical_or": (2, 2),
    "logical_not": (1, 1),
}
SHORTHANDS = {
    "log10": "log(x)/log(10)",
    "log2": "log(x)/log(2)",
    "square": "x^2",
    "sech": "1/cosh(x)",
    "sigmoid": "1/(1 + exp(-x))",
    "softplus": "log(1 + exp(x))",
    "relu": "max(x, 0)",
    "round": "floor(x + 0.5)",
}
GREEK = dict(
    zip(
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau upsilon phi chi psi "  # noqa: SIM905
        "omega Gamma Delta Theta Lambda Xi Sigma Phi Psi Omega".split(),
        "αβγδεζηθικλμνξρστυφχψωΓΔΘΛΞΣΦΨΩ",
        strict=True,
    )
)

_SYNONYMS = {
    **{"arctan": "atan", "ln": "log", "sgn": "sign", "signum": "sign", "π": "pi", "√": "sqrt", "x_t": "x"},
    **{"fabs": "abs", "absolute": "abs", "power": "pow", "clamp": "clip", "ceiling": "ceil", "expit": "sigmoid"},
    **{"true": "1", "false": "0"},
    **dict.fromkeys(("maximum", "fmax", "pmax"), "max"),
    **dict.fromkeys(("minimum", "fmin", "pmin"), "min"),
    **dict.fromkeys(("ifelse", "if_else", "iif"), "where"),
    **dict.fromkeys(("step", "unitstep", "heavisidetheta"), "heaviside"),
    **dict.fromkeys(("inf", "infinity", "∞", "none", "null", "nan"), "unbounded"),
    **dict.fromkeys(("ind", "indicator", "boole", "float", "double", "int"), "indicator"),
}
# These are functions only before a bracket, and unless they are declared. Elsewhere they are parameters.
_SPECIAL_FUNCTIONS = {
    **{name: name for name in ("erf", "erfc", "softplus")},
    **dict.fromkeys(("logistic", "plogis"), "sigmoid"),
    **dict.fromkeys(("Phi", "Φ", "normcdf", "norm_cdf", "normal_cdf", "ncdf", "ndtr", "pnorm", "norm.cdf"), "normcdf"),
}
_KINDS = {
    **dict.fromkeys(("x", "pi", "e"), "atom"),
    **dict.fromkeys(("0", "1"), "number"),
    **{name: "function" for name in (*FUNCTIONS, *SHORTHANDS) if name not in _SPECIAL_FUNCTIONS},
    **{word: word for word in ("if", "else", "and", "or", "not", "unbounded", "indicator")},
}
_DIFFERENTIALS = ("dt", "dW", "dB", "dX", "dW_t", "dB_t", "dX_t")
_SHORT = re.compile(rf"(?:{'|'.join(GREEK)}|[^\W\d_])(?:_?[0-9₀-₉]+)?")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def meanings(word: str, position: int, declared: frozenset[str], is_called: bool = False) -> list[tuple[str, str, int]]:
    """Give the kind, the standard spelling and the position of each name in `word`, which may be a product like kx.

    A word that is `declared` is a parameter, whatever else it could be. `is_called` says that a bracket follows.
    """
    if word in declared:
        return [("name", word, position)]
    if known := _known(word, is_called):
        return [(*known, position)]
    if word == "t":
        raise Refusal(f"uses t at character {position}, but it cannot depend on time. The variable is x.")
    if word in _DIFFERENTIALS:
        raise Refusal(f"has '{word}' at character {position}. Give b and sigma apart, each as a formula in x.")
    if word[0] in "xX" and (rest := _known(word[1:], is_called)) and (rest[0] == "function" or rest[1] == "e"):
        return [("atom", "x", position), *meanings(word[1:], position + 1, declared, is_called)]
    if word[-1] in "xX":
        head = _known(word[:-1]) or _known(word[:-1].rstrip("0123456789"))
        if head and head[0] == "function":
            raise Refusal(f"has an unknown name, '{word}', at character {position}. Write {head[1]}(x).")
        if is_short(word[:-1]) or word[:-1].lower() == "pi":
            return [*meanings(word[:-1], position, declared), ("atom", "x", position + len(word) - 1)]
    return [("name", word, position)]


def is_reserved(word: str) -> bool:
    """Tell whether a word cannot be declared: it is the state, time, a keyword or a function."""
    known = _known(word)
    return word in ("t", *_DIFFERENTIALS) or (known is not None and known[1] not in ("pi", "e"))


def is_short(name: str) -> bool:
    """Tell whether a name is one letter, Greek or not, with at most an index: nobody means a function by it."""
    return _SHORT.fullmatch(name) is not None


def letter_and_index(name: str) -> tuple[str, str]:
    """Split a name into its letter and its index: θ and 0 for theta0 or theta_0."""
    match = re.fullmatch(r"([^\W\d_]+?)(?:_(\w+)|([0-9₀-₉]+))?", name)
    if match is None:
        return name, ""
    index = match[2] or match[3] or ""
    return GREEK.get(match[1], match[1]), index.translate({low: plain for plain, low in _SUBSCRIPTS.items()})


def pretty_name(name: str) -> str:
    """Write a parameter's name in plain text: θ₀ for theta0."""
    letter, index = letter_and_index(name)
    return letter + (index.translate(_SUBSCRIPTS) if index.isdigit() or not index else f"_{index}")


def _known(word: str, is_called: bool = False) -> tuple[str, str] | None:
    if is_called and (special := _SPECIAL_FUNCTIONS.get(word) or _SPECIAL_FUNCTIONS.get(word.lower())):
        return "function", special
    name = _SYNONYMS.get(word.lower(), word.lower())
    return (_KINDS[name], name) if name in _KINDS else None

"""Forecast times in words."""

_UNITS = [("s", 1, 90), ("minutes", 60, 90), ("hours", 3600, 48), ("days", 86400, 730)]
_YEAR = 365.25 * 86400


def in_words(seconds: float) -> str:
    """A duration to about two figures, such as '40 s' or '3 hours'."""
    if seconds < 0.95:
        return f"{max(seconds, 0.001):.1g} s"
    for unit, length, most in _UNITS:
        if seconds < most * length:
            return f"{float(f'{seconds / length:.2g}'):g} {unit}"
    return f"{float(f'{seconds / _YEAR:.2g}'):,.0f} years" if seconds < 1e6 * _YEAR else "a million years or more"

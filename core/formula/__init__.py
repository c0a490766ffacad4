"""Drifts typed as text.

text → `tokens` → `syntax` tree → `lowering` to a `graph` of operations → `side`, which is checked.
For a given start and horizon, `window` says where paths can go, `extremes` bounds the drift there,
`antiderivative` tabulates B, and `frozen` puts them together.
"""

from core.formula.drift import Formula

__all__ = ["Formula"]

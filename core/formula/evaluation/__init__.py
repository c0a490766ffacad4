"""Smooth formulas as graphs of operations, evaluated on points, intervals and complex discs."""

"""Plots and panels that tabs are built from."""

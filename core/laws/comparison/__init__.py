"""Samples against a law: histogram bins, goodness of fit, and estimates with standard errors."""

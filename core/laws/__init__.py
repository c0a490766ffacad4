"""The law of X_T: explicit for two-valued drifts, from the forward equation for any other."""

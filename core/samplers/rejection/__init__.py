"""The rejection algorithm of Étoré and Martinez, corrected, vectorised and cut into time slices."""

"""The algorithm for one path, in numba. Importing these files loads numba, so ask `compiler` first."""

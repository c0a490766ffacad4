"""Plans local slices: each runs the paper's algorithm on a window around its own start."""

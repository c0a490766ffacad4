"""Plans the paper's algorithm: one slice length, one shift and one K for the whole line, and a table of S."""

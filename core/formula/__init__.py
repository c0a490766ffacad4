"""From typed text to checked functions, with no knowledge of any equation."""

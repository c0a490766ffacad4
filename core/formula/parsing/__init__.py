"""From typed text to a tree, and from a tree to typeset mathematics."""

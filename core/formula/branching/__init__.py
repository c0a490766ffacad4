"""Split a formula into smooth branches, and find where it stops making sense."""

"""The tabs, one to a file; `base` is their class, `tabs` lists them, and `parts` holds their pieces."""

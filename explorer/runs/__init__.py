"""What the shared pool computes for a view."""

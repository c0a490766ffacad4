"""What a visitor can set: the state, presets, links and typed numbers."""

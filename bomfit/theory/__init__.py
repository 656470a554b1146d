"""The closed forms of Taylor et al. 2024, as pure functions."""

"""Developers' programs: the benchmark and the validation run."""

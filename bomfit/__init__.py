"""Orbit determination and spin-pole maps for dark comets."""

__version__ = "0.1.0"

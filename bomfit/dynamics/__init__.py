"""The ephemeris, the forces, and propagation with partial derivatives."""

"""SIMULATED astrometry with a known force: for the demo, the tests and the calibration of our statistics."""

"""What is done with a finished result: ephemerides, forecasts, clones and long runs."""

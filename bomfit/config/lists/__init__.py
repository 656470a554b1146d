"""Lists of objects: plain ones, tables, and the MPC's and JPL's lists of orbits. Start at `reading.py`."""

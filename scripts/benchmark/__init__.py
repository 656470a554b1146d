"""`make bench`: speed and memory, beside a peer and the floor that ASSIST sets."""

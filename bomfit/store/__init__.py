"""A stored run: its file names, writing it, reading it, and whether it is current."""

"""What lets a reader check a result: the signal, the data that it leans on, and others' solutions."""

"""One object from its inputs to its result: `find_inputs`, then `prepare`, then `analyse`."""

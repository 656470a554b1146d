"""The observation table, its readers, and the error model."""

"""One module for each section of docs/validation.md. Its docstring is the section's title and method."""

"""Where the observers were, and what they should have measured."""

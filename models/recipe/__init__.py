"""The steps that make the built-in English model."""

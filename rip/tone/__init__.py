"""The table from wanted lightness to coverage, and the curves that it inverts."""

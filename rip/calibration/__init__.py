"""Targets to print, the checks of their readings, and the fits that a paper profile stores."""

"""Separation into process inks: the gamut, black generation, ink limits and light inks."""

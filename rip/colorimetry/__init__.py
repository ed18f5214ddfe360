"""Colour as numbers: L*, Lab, Oklab, primaries, differences and the bytes of ICC profiles."""

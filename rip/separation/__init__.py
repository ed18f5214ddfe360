"""Pixels to the coverage of each ink, with one folder for each way of separating."""

"""The choice between the compiled kernels and their numba definitions."""

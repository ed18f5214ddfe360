"""Pages between stages, and the page headers and rows of CUPS, PWG and Apple raster."""

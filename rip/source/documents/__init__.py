"""Files that are drawn: PDF, PostScript and SVG."""

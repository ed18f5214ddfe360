"""The largest inputs that are accepted. Anything past them is refused."""

MAX_SOURCE_PIXELS = 1_000_000_000
MAX_SOURCE_BYTES = 3 << 30  # Once decoded.
MAX_PAGE_SIDE_MM = 100_000.0
MAX_PAGE_WIDTH_DOTS = 500_000
MAX_PAGE_DOTS = 100_000_000_000  # A 44-inch roll at 720 dpi, 110 m long.
MAX_PAGES = 10_000
MAX_GHOSTSCRIPT_SECONDS = 300.0  # For one page of a PDF, or a whole PostScript file.
MAX_DRAWING_SECONDS = 40.0  # Of processor time, for a page of up to DRAWING_DOTS.
DRAWING_DOTS = 40_000_000  # A larger page has longer, in proportion.
MAX_DRAWING_BYTES = 4 << 30  # Of one worker process.
MAX_FORM_DEPTH = 32  # PDFium leaves out, in silence, whatever lies 40 deep.
MAX_FORM_USES = 250_000  # On one page, counting those within others each time.
MAX_CONTENT_BYTES = 256 << 20  # A page's drawing commands, counted in the same way.
MAX_SVG_DEPTH = 200
MAX_SVG_ELEMENTS = 500_000  # Counting those that a `use` repeats each time.
MAX_DPI = 10_000
MAX_INKS = 8
MAX_DROP_SIZES = 3
MAX_PROFILE_BYTES = 8 << 20
MAX_MEASUREMENT_BYTES = 256 << 20
MAX_PATCHES = 250_000
MAX_THREADS = 64

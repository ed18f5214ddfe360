"""A raster image processor that knows what paper does to dots."""

from importlib import import_module

from rip.base.errors import RipError
from rip.version import VERSION

# Each function is imported on first use, so that rendering never pays for SciPy or numba.
# Editors and type checkers read __init__.pyi, which `./run api` makes from this table.
_HOMES = {
    "render": "rip.api.render",
    "rasterize": "rip.api.rasterize",
    "print_job": "rip.api.printing",
    "watch": "rip.api.watch",
    "find_printers": "rip.api.printers",
    "named_printers": "rip.api.printers",
    "add_printer": "rip.api.printers",
    "remove_printer": "rip.api.printers",
    "predict": "rip.api.predict",
    "predict_patches": "rip.api.patches",
    "target": "rip.api.target",
    "swatches": "rip.api.swatches",
    "measure": "rip.api.measure",
    "calibrate": "rip.api.calibrate",
    "undo_calibration": "rip.api.calibrate",
    "verify": "rip.api.verify",
    "fit_paper": "rip.api.paper_optics",
    "profile_scanner": "rip.api.scanner",
    "measure_grain": "rip.api.grain",
    "halftone": "rip.api.halftone",
    "new_profile": "rip.api.profiles",
    "import_curves": "rip.api.profiles",
    "import_icc": "rip.api.papers",
    "rename_paper": "rip.api.papers",
    "remove_paper": "rip.api.papers",
    "export_paper": "rip.api.profiles",
    "load_device": "rip.profile.store",
    "load_paper": "rip.profile.store",
}

__version__ = VERSION
__all__ = ["RipError", *_HOMES]


def __getattr__(name: str) -> object:
    if name in ("optics", "grain"):
        return import_module(f"rip.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'rip' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

"""The table of screens. A new screen is a file in rip/screen/ and a row here."""

from msgspec import Struct


class ScreenKind(Struct, frozen=True):
    """A row of the table of screens: what the rest of the program may know of one."""

    summary: str
    opener: str = ""
    """`module:function` in rip.screen. It takes a `Screening` and a width, and gives a screener."""
    settings: tuple[str, ...] = ()
    """The fields of `Screen` that a user may set for it."""
    ordered: bool = False
    """It compares each dot with a repeating tile of thresholds, and so gathers dots in clusters."""
    ruled: bool = False
    """It has a ruling, and so an angle for each ink."""
    tints: bool = True
    """It prints the tones between paper and solid, so a tone table applies."""
    dots: bool = True
    """Its bands hold drop sizes. Otherwise they hold amounts from 0 to 255."""
    knows_dot: bool = False
    """It polishes diffused dots for what a dot looks like on the paper. It has no `opener`."""
    slow: bool = False
    """It takes most of a job's time, so `auto` never chooses it."""


_LIMITS = ("min_dot", "max_dot")
_RULING = ("lpi", "angle", "angles")

SCREENS: dict[str, ScreenKind] = {
    "smooth": ScreenKind(
        "Error diffusion, polished for the dots as they print", settings=_LIMITS, knows_dot=True
    ),
    "search": ScreenKind(
        "The same with a longer polish", settings=_LIMITS, knows_dot=True, slow=True
    ),
    "diffusion": ScreenKind(
        "Error diffusion that counts a dot as a square", "diffusion:open_diffusion", _LIMITS
    ),
    "random": ScreenKind(
        "Floyd-Steinberg with white noise in its threshold",
        "diffusion:open_random",
        ("noise", *_LIMITS),
    ),
    "green": ScreenKind(
        "Small clusters on no lattice", "ordered:open_green", ("cluster", *_LIMITS), ordered=True
    ),
    "clustered": ScreenKind(
        "The classic halftone dot",
        "ordered:open_clustered",
        (*_RULING, "dot_shape", "cluster", *_LIMITS),
        ordered=True,
        ruled=True,
    ),
    "line": ScreenKind(
        "Lines that thicken",
        "ordered:open_line",
        (*_RULING, "cluster", *_LIMITS),
        ordered=True,
        ruled=True,
    ),
    "threshold": ScreenKind("No tints, for line art", "threshold:open_threshold", tints=False),
    "none": ScreenKind("The printer halftones for itself", "none:open_none", _LIMITS, dots=False),
    "auto": ScreenKind(
        "The best of the others for this device and paper",
        settings=(*_RULING, "dot_shape", *_LIMITS),
    ),
}

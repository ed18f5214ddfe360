"""The schema of a paper profile."""

from typing import Annotated, Literal

from msgspec import Meta, field

from rip.base.limits import MAX_INKS
from rip.profile.calibration import Calibration
from rip.profile.chart import Chart
from rip.profile.conditions import IccOrigin
from rip.profile.fields import Fraction, Name, Opponent, Record, Spectrum
from rip.profile.grey_curves import GreyCurves


class Undone(Record, frozen=True, kw_only=True):
    """What one run of `rip calibrate` added, after it was taken back."""

    calibrations: tuple[Calibration, ...] = ()
    charts: tuple[Chart, ...] = ()


class Paper(Record, frozen=True, kw_only=True):
    """A sheet: its optics, how much ink it takes, and what was measured on it."""

    format: int
    kind: Literal["paper"]
    name: Name
    description: str = ""
    reflectance: Annotated[float, Meta(gt=0, le=1)]
    """In luminance. For a transparency, the clear film's transmittance."""
    scatter_mm: Annotated[float, Meta(ge=0, le=10)]
    """kp, in MTF = 1 / (1 + (kp * frequency)^m)."""
    dot_spread: Annotated[float, Meta(ge=0.1, le=10)] = 1.0
    transparent: bool = False
    """Seen in one pass of the light, with no scatter."""
    tint_ab: tuple[Opponent, Opponent] = (0.0, 0.0)
    spectrum: Spectrum | None = None
    """Reflectance by wavelength, in place of `reflectance` and `tint_ab`."""
    spread_function: Literal["mtf", "gaussian"] = "mtf"
    mtf_exponent: Annotated[float, Meta(ge=0.5, le=4)] = 2.0
    penetration: Annotated[float, Meta(ge=0, lt=1)] = 0.0
    """1 - gamma: the light that soaked-in ink takes in each pass, beyond the ink layer's own."""
    overlap_darkening: Fraction = 0.0
    """0: two dots of one ink are no darker than one. 1: their transmittances multiply."""
    glare: Annotated[float, Meta(ge=0, le=0.2)] = 0.0
    yule_nielsen_n: Annotated[float, Meta(ge=1, le=100)] | None = None
    thickness_mm: Annotated[float, Meta(gt=0, le=10)] | None = None
    scattering_per_mm: Annotated[float, Meta(gt=0, le=1e5)] | None = None
    absorption_per_mm: Annotated[float, Meta(ge=0, le=1e5)] | None = None
    ink_limit_percent: Annotated[float, Meta(gt=0, le=100 * MAX_INKS)] | None = None
    """All inks summed."""
    ink_limits_percent: dict[str, Annotated[float, Meta(gt=0, le=100)]] = field(
        default_factory=dict
    )
    """By ink name."""
    black_generation: Fraction = 0.5
    icc_profile: str | None = None
    """An ICC output profile that separates for this paper. Relative to the profile's folder."""
    icc_origin: IccOrigin | None = None
    icc_gives_coverage: bool = False
    """The profile was made from a chart printed with no tone table, so none follows it."""
    calibrations: tuple[Calibration, ...] = ()
    charts: tuple[Chart, ...] = ()
    undone: tuple[Undone, ...] = ()
    """No job uses these. They are kept so that they can be brought back."""
    grey_curves: tuple[GreyCurves, ...] = ()

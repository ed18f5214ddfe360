"""The schema of one ink of a device."""

from typing import Annotated, TypeAlias

from msgspec import Meta

from rip.base.limits import MAX_DROP_SIZES
from rip.profile.fields import Angle, Fraction, Lab, Record, Spectrum
from rip.profile.footprint import Aspect, Softness

Diameter: TypeAlias = Annotated[float, Meta(ge=0, le=5000)]


class Ink(Record, frozen=True, kw_only=True):
    """One ink or toner. Its colour is `spectrum`, else `lab`, else `transmittance`."""

    name: Annotated[str, Meta(min_length=1, max_length=64)]
    dot_diameter_um: (
        Diameter | Annotated[tuple[Diameter, ...], Meta(min_length=1, max_length=MAX_DROP_SIZES)]
    )
    """Before the paper spreads it; 0 means square pixels. A list gives drop sizes, rising."""
    dot_aspect: Aspect = 1.0
    """A dot's width across the page over its height down the page."""
    dot_softness: Softness = 0.0
    """How far a dot's edge wanders or fades: a standard deviation, as a part of the radius."""
    dot_variation: Annotated[float, Meta(ge=0, le=0.5)] = 0.0
    """How much a dot's area varies from one to the next: a standard deviation, over the mean."""
    transmittance: Fraction | None = None
    """One pass, in luminance."""
    lab: Lab | None = None
    """The solid's colour relative to its paper, which counts as L* 100."""
    spectrum: Spectrum | None = None
    """One-pass transmittance by wavelength."""
    light_of: str | None = None
    """The full-strength ink that this one stands in for in light tones."""
    limit_percent: Annotated[float, Meta(gt=0, le=100)] | None = None
    """The coverage of this ink's solid, where the grid is too fine for a drop in every cell."""
    black_percent: Annotated[float, Meta(ge=0, le=100)] | None = None
    """This ink's coverage in pure black, where the printer's black is a mixture of inks."""
    angle: Angle | None = None
    """This ink's angle in periodic screens, in place of the usual one."""
    opacity: Fraction | None = None
    """Its reflectance over black as a part of that over white: 1 hides what is beneath."""
    underbase: bool = False
    """It is printed first, so that the other inks lie on it."""
    trapping: Fraction = 1.0
    """The part of its layer that it leaves on another clear ink, which takes less than paper."""
    floor_reflectance: Annotated[float, Meta(ge=0, le=0.2)] = 0.0
    """What its pigment reflects by itself, so that no overprint is darker."""
    swatch: Annotated[str, Meta(pattern=r"^#[0-9a-fA-F]{6}\Z")] | None = None
    """The sRGB colour that stands for it in artwork, if that is not its solid's."""

    def __post_init__(self) -> None:
        if self.transmittance is None and self.lab is None and self.spectrum is None:
            raise ValueError('"transmittance" is missing. Add it, or give "lab" or "spectrum".')
        if list(self.diameters_um) != sorted(set(self.diameters_um)):
            raise ValueError('"dot_diameter_um" does not rise. List the smallest drop first.')

    @property
    def hiding(self) -> float:
        """`opacity`, or else 1 for an underbase and 0 for any other ink."""
        return float(self.underbase) if self.opacity is None else self.opacity

    @property
    def is_filter(self) -> bool:
        """Whether it simply multiplies the light of whatever it is printed on."""
        return not self.hiding and self.trapping == 1 and not self.floor_reflectance

    @property
    def diameters_um(self) -> tuple[float, ...]:
        sizes = self.dot_diameter_um
        return sizes if isinstance(sizes, tuple) else (sizes,)

    @property
    def drop_sizes(self) -> int:
        return len(self.diameters_um)

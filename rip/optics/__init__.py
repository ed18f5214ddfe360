"""The published models of light, ink and paper, as pure functions.

F is the area that is really inked, and kp the distance that light spreads in the paper, in mm.
"""

from rip.optics.colorimetry import spectrum_to_lab, spectrum_to_xyz
from rip.optics.convolution import (
    ReflectanceSplit,
    penetration_factor,
    point_reflectance,
    split_reflectance,
    transparency,
)
from rip.optics.dots import inked_area
from rip.optics.edge import EdgeFit, fit_edge
from rip.optics.micrographs import (
    Micrograph,
    WedgeFit,
    fit_wedge_by_convolution,
    fit_wedge_by_probability,
    read_micrograph,
)
from rip.optics.probability import (
    HalftoneGeometry,
    TintReflectance,
    crossing_probabilities,
    probability_model,
    scatter_index,
)
from rip.optics.sheet import (
    KubelkaMunk,
    engeldrum_pridham_length_mm,
    engeldrum_pridham_mtf,
    kubelka_munk,
    scatter_length_mm,
)
from rip.optics.spread import gaussian_mtf, gaussian_width_mm, paper_mtf
from rip.optics.tone import (
    apparent_area,
    fit_yule_nielsen_n,
    murray_davies,
    yule_nielsen,
    yule_nielsen_n,
)

__all__ = [
    "EdgeFit",
    "HalftoneGeometry",
    "KubelkaMunk",
    "Micrograph",
    "ReflectanceSplit",
    "TintReflectance",
    "WedgeFit",
    "apparent_area",
    "crossing_probabilities",
    "engeldrum_pridham_length_mm",
    "engeldrum_pridham_mtf",
    "fit_edge",
    "fit_wedge_by_convolution",
    "fit_wedge_by_probability",
    "fit_yule_nielsen_n",
    "gaussian_mtf",
    "gaussian_width_mm",
    "inked_area",
    "kubelka_munk",
    "murray_davies",
    "paper_mtf",
    "penetration_factor",
    "point_reflectance",
    "probability_model",
    "read_micrograph",
    "scatter_index",
    "scatter_length_mm",
    "spectrum_to_lab",
    "spectrum_to_xyz",
    "split_reflectance",
    "transparency",
    "yule_nielsen",
    "yule_nielsen_n",
]

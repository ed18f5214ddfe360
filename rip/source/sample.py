"""A picture to try things on: shaded balls on a chequered floor, over a grey ramp and steps."""

import numpy as np
from PIL import Image

from rip.base.arrays import Floats
from rip.colorimetry.lightness import srgb_encode

SAMPLE_DPI = 200

_EYE = np.array([0.0, 1.7, -6.5])
_SUN = np.array([-0.55, 0.72, -0.42]) / np.linalg.norm([-0.55, 0.72, -0.42])
_HORIZON = np.array([0.86, 0.88, 0.9])
_ZENITH = np.array([0.2, 0.38, 0.75])
_BALLS = (  # Centre, radius, and colour in linear light.
    ((0.1, 1.25, 1.6), 1.25, (0.8, 0.8, 0.78)),
    ((-1.9, 0.75, 0.0), 0.75, (0.65, 0.07, 0.05)),
    ((2.0, 0.8, 0.3), 0.8, (0.04, 0.1, 0.38)),
    ((0.65, 0.42, -1.2), 0.42, (0.85, 0.6, 0.08)),
    ((-0.6, 0.3, -1.5), 0.3, (0.08, 0.35, 0.12)),
)


def sample_picture(width: int = 1200, height: int = 900) -> Image.Image:
    """An sRGB picture with smooth gradients, fine detail, highlights and shadows."""
    strip = height // 14
    scene = srgb_encode(_scene(width, height - 2 * strip))
    ramp = np.linspace(0, 1, width)
    steps = np.minimum(np.floor(ramp * 11), 10) / 10
    greys = np.repeat(np.stack([ramp, steps]), strip, axis=0)[..., None].repeat(3, axis=2)
    return Image.fromarray(np.rint(np.concatenate([scene, greys]) * 255).astype(np.uint8))


def _scene(width: int, height: int) -> Floats:
    """Linear light, by tracing one ray for each pixel."""
    down, across = np.mgrid[:height, :width] / width
    rays = np.stack([across - 0.5, 0.2 - down, np.ones_like(down)], axis=-1)
    rays /= np.linalg.norm(rays, axis=-1, keepdims=True)

    sky = _HORIZON + (_ZENITH - _HORIZON) * np.clip(5 * rays[..., 1:2], 0, 1)
    depth = _EYE[1] / np.maximum(-rays[..., 1:2], 1e-4)
    floor = _EYE + rays * depth
    waves = np.sin(np.pi * floor[..., :1]) * np.sin(np.pi * floor[..., 2:])
    tiles = 0.42 + 0.22 * np.clip(waves * 6000 / depth**2, -1, 1)
    lit = tiles * np.array([1.0, 0.93, 0.82]) * (0.2 + 0.8 * _sunlight(floor))
    light: Floats = sky + (lit - sky) * np.exp(-((depth / 28) ** 2))

    for centre, radius, colour in sorted(_BALLS, key=lambda ball: -ball[0][2]):
        along, miss = _closest_approach(_EYE, rays, centre)
        point = _EYE + rays * (along - np.sqrt(np.maximum(radius**2 - miss**2, 0)))
        normal = (point - centre) / radius
        facing = np.clip(normal @ _SUN, 0, 1)[..., None]
        mirrored = rays - 2 * normal * (rays * normal).sum(axis=-1, keepdims=True)
        glint = np.clip(mirrored @ _SUN, 0, 1)[..., None] ** 40
        shade = np.array(colour) * (0.09 + 0.06 * normal[..., 1:2] + facing) + 0.8 * glint
        light += (shade - light) * np.clip((radius - miss) * width / along + 0.5, 0, 1)
    return light


def _closest_approach(
    origin: Floats, rays: Floats, centre: tuple[float, float, float]
) -> tuple[Floats, Floats]:
    """How far along each ray it comes nearest to the centre, and by how much it misses."""
    offset = centre - origin
    along = (offset * rays).sum(axis=-1, keepdims=True)
    return along, np.linalg.norm(offset - along * rays, axis=-1, keepdims=True)


def _sunlight(points: Floats) -> Floats:
    """1 in the open and 0 in a ball's shadow, with soft edges."""
    sunlight = np.ones_like(points[..., :1])
    for centre, radius, _ in _BALLS:
        along, miss = _closest_approach(points, _SUN, centre)
        shadow = np.clip((miss - radius) / (0.3 * np.maximum(along, 0.1)) + 0.5, 0, 1)
        sunlight *= np.where(along > 0, shadow, 1)
    return sunlight

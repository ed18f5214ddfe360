"""What a set of inks prints for black, for white, and for the greys between them."""

from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.base.curves import interpolated, smoothed
from rip.colorimetry.lightness import lightness, srgb_decode
from rip.separation.inksets.kinds import DARKEST_WHITE, MOST_GREY_CHROMA
from rip.separation.inksets.mixing import Aims, Mixer
from rip.separation.model.patches import even_points

_NEUTRAL_CHROMA = 2.5
_CHROMA_PRICE = 3.0  # L* that an end gives up for one unit of chroma past that.
_CAST_PRICE = 0.12  # The same, for inks that make no useful neutral.
_INK_PRICE = 1.0  # The same, for a solid's worth of ink.
_USEFUL_DEPTH = 0.7  # A neutral end must reach this part of the way to the furthest mixture.
_LARGEST_STEP = 0.02  # Of any ink's coverage, from one of 256 codes to the next.
_LEAST_GAP = 12.0  # L* from a grey ink to its neighbours, for the ramp to pass through it.
_DARK_STOCK = 32.0  # L*. Stock as dark as this is the picture's black.
_HIGHLIGHT_FROM = 90.0  # L*, at the latest.
_NODES = 33


def grey_ramp(mixer: Mixer, own_labs: Floats, stock_lab: Floats, codes: Floats) -> Floats:
    """(codes, inks) amounts for rising sRGB codes, whose lightness spans from end to end.

    Where neutral inks reach as far as any mixture is worth, they print the greys alone.
    """
    neutral = np.hypot(*own_labs[:, 1:].T) <= MOST_GREY_CHROMA
    black, white = _end(mixer, neutral, -1), _end(mixer, neutral, 1)
    # Each stop is a source's L* and its mixture. A grey ink prints its own grey alone.
    stops, solids = [(0.0, black)], mixer.solids()
    greys = [(float(own_labs[ink, 0]), solids[ink]) for ink in np.flatnonzero(neutral)]
    highlight = []
    if mixer.bases.any() and white.any():
        if np.hypot(*stock_lab[1:]) <= MOST_GREY_CHROMA:  # No white is laid to match the stock.
            stops.append((float(stock_lab[0]), np.zeros(mixer.count)))
        # A second white comes in only where the underbase has no more to give.
        whites = mixer.bases | (neutral & (own_labs[:, 0] > DARKEST_WHITE))
        base, white = mixer.within_limit(np.array([mixer.bases, whites], float))
        if (whites != mixer.bases).any():
            highlight = [(min(float(mixer.lab(base[None])[0, 0]), _HIGHLIGHT_FROM), base)]
    for own, solid in sorted(greys, key=lambda stop: stop[0]):
        before, here, last = mixer.lab(np.stack([stops[-1][1], solid, white]))[:, 0]
        if min(here - before, last - here, own - stops[-1][0], 100 - own) > _LEAST_GAP:
            stops.append((own, solid))
    stops += [*highlight, (100.0, white)]
    plain = not (black[~neutral].any() or white[~neutral].any())

    source, ramp = lightness(srgb_decode(codes)), np.empty((len(codes), mixer.count))
    for (low, start), (high, end) in pairwise(stops):
        leg = slice(np.abs(source - low).argmin(), np.abs(source - high).argmin() + 1)
        path = _path(mixer, start, end, shunned=(start == 0) & (end == 0) & (neutral | plain))
        ramp[leg] = _by_lightness(mixer, path, codes[leg])
    ramp[[0, -1]] = black, white  # Exactly, since bare stock is told by its zeros.
    return ramp


def _end(mixer: Mixer, neutral: NDArray[np.bool_], direction: int) -> Floats:
    """The darkest neutral, or with a direction of 1 the lightest. It may be the bare stock."""
    bare = np.zeros(mixer.count)
    stock = mixer.lab(bare[None])[0]
    furthest = _best(mixer, direction, _CAST_PRICE)
    depth = direction * (mixer.lab(furthest[None])[0, 0] - stock[0])
    solids = mixer.within_limit(np.eye(mixer.count)[neutral])
    if direction < 0 and stock[0] < _DARK_STOCK:  # Unless a black ink can hide the stock's colour.
        labs = mixer.lab(np.vstack([bare, solids]))
        worth = -labs[:, 0] - np.hypot(*labs[:, 1:].T)
        worth[0] += MOST_GREY_CHROMA
        return np.asarray(np.vstack([bare, solids])[worth.argmax()])
    if depth < 3:
        return bare

    def is_useful(amounts: Floats) -> bool:
        reached = direction * (mixer.lab(amounts[None])[0, 0] - stock[0])
        return bool(reached >= _USEFUL_DEPTH * depth)

    if len(solids):
        solid: Floats = solids[(direction * mixer.lab(solids)[:, 0]).argmax()]
        if is_useful(solid):
            return solid
    grey = _best(mixer, direction, _CHROMA_PRICE)
    return grey if is_useful(grey) and mixer.count > 1 else furthest


def _best(mixer: Mixer, direction: int, chroma_price: float) -> Floats:
    """The mixture of most worth, by searching all of them and then ever closer around the best."""
    if mixer.count == 1:
        solids = np.array([[0.0], [1.0]])
        return np.asarray(solids[(direction * mixer.lab(solids)[:, 0]).argmax()])
    corners = np.array(list(product((0.0, 1.0), repeat=mixer.count)))
    cloud = np.vstack([np.full(mixer.count, 0.5), even_points(600, mixer.count)]) - 0.5
    trials = np.vstack([corners, 0.5 + 1.4 * cloud])
    for reach in (0.6, 0.4, 0.25, 0.15, 0.08, 0.04, 0.0):
        trials = mixer.within_limit(np.clip(trials, 0, 1))
        light, a, b = mixer.lab(trials).T
        cast = np.maximum(np.hypot(a, b) - _NEUTRAL_CHROMA, 0)
        ink = mixer.coverages(trials).sum(axis=1)
        best: Floats = trials[(direction * light - chroma_price * cast - _INK_PRICE * ink).argmax()]
        trials = best + reach * cloud
    return best


def _path(mixer: Mixer, black: Floats, white: Floats, shunned: NDArray[np.bool_]) -> Floats:
    """(nodes, inks) from black to white, as neutral as it can be without a bend."""
    along = np.linspace(0, 1, _NODES)[:, None]
    path = black + along * (white - black)
    dark, light = mixer.looks(np.stack([black, white]))
    looks = dark + along * (light - dark)
    # The cast of an end fades quickly if it is slight, and so could be helped.
    fade = 3 if max(np.hypot(*dark[1:]), np.hypot(*light[1:])) < 6 else 1
    looks[:, 1:] = dark[1:] * (1 - along) ** fade + light[1:] * along**fade
    if fade == 1:  # These inks have no neutral, so they keep the proportions of the ends.
        looks[:, 1:] = mixer.looks(path)[:, 1:] * (1 - 2 * along * (1 - along))
    away = np.broadcast_to(np.asarray(shunned, dtype=float), path.shape)
    for tie in (100, 100, 300, 1000, 1500):
        aims = Aims(looks + mixer.bias(path), away)
        for _ in range(12):
            near = smoothed(path)
            path[1:-1] = mixer.step(near, aims, near, tie)[1:-1]
    return mixer.within_limit(smoothed(path * (1 - away), 2))


def _by_lightness(mixer: Mixer, path: Floats, codes: Floats) -> Floats:
    """The path's mixture for each code, so that its L* follows theirs from end to end."""
    places, nodes = np.linspace(0, 1, 1025), np.linspace(0, 1, len(path))
    fine = interpolated(places, nodes, path)
    light = np.maximum.accumulate(mixer.lab(fine)[:, 0]) + 1e-6 * places
    source = lightness(srgb_decode(codes))
    found = np.interp(np.interp(source, source[[0, -1]], light[[0, -1]]), light, places)
    found[[0, -1]] = 0, 1
    if mixer.count > 1:
        # Near a solid much ink buys little tone. There the ramp lags rather than jumps.
        change = np.abs(np.diff(mixer.coverages(fine), axis=0)).max(axis=1)
        travel = np.append(0, change.cumsum()) + 1e-6 * places
        gone = np.interp(found, places, travel)
        allowed = max(255 * _LARGEST_STEP, 1.1 * travel[-1] / np.ptp(codes)) * codes
        gone = np.minimum.accumulate(gone - allowed) + allowed
        gone[-1] = travel[-1]
        gone = np.maximum.accumulate((gone - allowed)[::-1])[::-1] + allowed
        found = np.interp(gone, travel, places)
    return interpolated(found, nodes, path)

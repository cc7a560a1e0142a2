"""Samples as triangles and mesh lines in a plane: that of a 2D domain, or a cut through a solid."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from ._job import Array, Samples

MOST_TRIANGLES = 1_000_000


class Section(NamedTuple):
    triangles: Array  # (count, 3, 3): two coordinates and the value at each corner
    lines: Array  # (count, points, 2)


def _simplices(grids: Array) -> Array:
    """Kuhn's triangles or tetrahedra between the nodes of (count, n, ..., n, columns), by corner."""
    dim, columns = grids.ndim - 2, grids.shape[-1]
    found = []
    for order in permutations(range(dim)):
        at = [slice(None, -1)] * dim
        corners = [grids[(slice(None), *at)]]
        for axis in order:
            at[axis] = slice(1, None)
            corners.append(grids[(slice(None), *at)])
        found.append(np.stack(corners, axis=-2).reshape(-1, dim + 1, columns))
    return np.concatenate(found)


def _sides(samples: Samples) -> Array:
    """The grids of points on those sides of the cells that belong to the mesh."""
    dim = samples.points.shape[-1]
    return np.concatenate([np.moveaxis(samples.points, axis + 1, 0)[end, samples.lines[:, axis, end]]
                           for axis in range(dim) for end in (0, -1)])


def _nodes(samples: Samples) -> Array:
    return np.concatenate([samples.points, samples.values[..., np.newaxis]], axis=-1)


def _cut(simplices: Array, axis: int, height: float) -> Array:
    """Where a plane meets tetrahedra, as triangles; or triangles, as segments. The coordinate `axis` is dropped."""
    corners = simplices.shape[1]
    ranks = np.argsort(simplices[..., axis], axis=1)
    simplices = np.take_along_axis(simplices, ranks[..., np.newaxis], axis=1)
    below = (simplices[..., axis] < height).sum(axis=1)
    pieces = []
    for count in range(1, corners):
        chosen = simplices[below == count]
        crossings = []
        for low in chosen[:, :count].swapaxes(0, 1):
            for high in chosen[:, count:].swapaxes(0, 1):
                part = (height - low[:, axis]) / (high[:, axis] - low[:, axis])
                crossings.append(low + part[:, np.newaxis] * (high - low))
        # Four crossings are a strip of two triangles.
        pieces += [np.stack(crossings[i:i + corners - 1], axis=1) for i in range(len(crossings) - corners + 2)]
    return np.delete(np.concatenate(pieces), axis, axis=-1)


def flat(samples: Samples) -> Section:
    return Section(_simplices(_nodes(samples)), _sides(samples))


def cut(samples: Samples, axis: int, height: float) -> Section:
    """A plane on the domain's boundary moves inwards by a hair."""
    heights = samples.points[..., axis].reshape(len(samples.points), -1)
    lowest, highest = heights.min(), heights.max()
    hair = 1e-12 * max(abs(lowest), abs(highest))
    if lowest - hair <= height <= highest + hair:
        height = min(max(height - hair, lowest + hair), highest - hair)
    met = (heights.min(axis=1) < height) & (heights.max(axis=1) >= height)
    near = Samples(samples.points[met], samples.values[met], samples.lines[met])
    return Section(_cut(_simplices(_nodes(near)), axis, height), _cut(_simplices(_sides(near)), axis, height))


def focus(samples: Samples) -> Array:
    """The centre of one of the smallest cells: of those, the nearest to the middle of the domain."""
    points = samples.points.reshape(len(samples.points), -1, samples.points.shape[-1])
    sizes = np.ptp(points, axis=1).max(axis=1)
    centres = points[sizes <= 1.01 * sizes.min()].mean(axis=1)
    middle = (points.min(axis=(0, 1)) + points.max(axis=(0, 1))) / 2
    nearest: Array = centres[np.linalg.norm(centres - middle, axis=1).argmin()]
    return nearest


def graded(triangles: Array, shades: int = 12) -> Array:
    """Split those that span more than one of so many shades. Matplotlib blends colours, and not values, between
    the corners, which would give colours that are not on the scale."""
    step = max(np.ptp(triangles[..., 2]) / shades, 1e-12 * abs(triangles[..., 2]).max())
    while (steep := np.ptp(triangles[..., 2], axis=1) > step).any():
        if len(triangles) + 3 * steep.sum() > MOST_TRIANGLES:
            break
        corners = triangles[steep]
        middles = (corners + np.roll(corners, -1, axis=1)) / 2
        outer = np.stack([corners, middles, np.roll(middles, 1, axis=1)], axis=2).reshape(-1, 3, 3)
        triangles = np.concatenate([triangles[~steep], middles, outer])
    return triangles

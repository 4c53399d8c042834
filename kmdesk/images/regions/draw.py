"""Pictures of regions."""

from collections.abc import Sequence

import numpy as np

from kmdesk.arrays import Bytes, Labels, Mask
from kmdesk.images.colors import ALPHA, OPAQUE, Color
from kmdesk.images.regions.result import Regions

OUTLINE: Color = (255, 232, 40, OPAQUE)
OUTLINE_SHADOW: Color = (20, 20, 24, OPAQUE)  # so that an outline shows on its own color too


def borders(labels: Labels | Mask) -> Mask:
    """The pixels whose neighbor on the right or below is of another region."""
    found = np.zeros(labels.shape, bool)
    np.not_equal(labels[:, :-1], labels[:, 1:], out=found[:, :-1])
    found[:-1] |= labels[:-1] != labels[1:]
    return found


def numbered(regions: Regions) -> np.ndarray:
    """Each pixel's region from 1, and 0 for none, in 8 bits if they suffice and else in 16."""
    numbers: np.ndarray = regions.labels.astype(np.uint8 if regions.k < 256 else np.uint16)
    numbers += 1  # -1 wraps around twice.
    return numbers


def outlined(pixels: Bytes, regions: Regions) -> Bytes:
    drawn, lines = pixels.copy(), borders(regions.labels)
    drawn[1:, 1:][lines[:-1, :-1]] = OUTLINE_SHADOW
    drawn[lines] = OUTLINE
    return drawn


def filled(pixels: Bytes, regions: Regions) -> Bytes:
    """Each pixel in its region's mean color, as clear as it was."""
    drawn = pixels.copy()
    for row, labels in zip(drawn, regions.labels, strict=True):
        row[:, :ALPHA] = regions.colors[labels]
    return drawn


def mask_of(regions: Regions, chosen: Sequence[int]) -> Bytes:
    """As large as the picture: white on the `chosen` regions, and black elsewhere."""
    mask, (box, inside) = np.zeros(regions.labels.shape, np.uint8), _located(regions, chosen)
    mask[box][inside] = OPAQUE
    return mask


def cutout_of(pixels: Bytes, regions: Regions, chosen: Sequence[int]) -> Bytes:
    """Cropped to the `chosen` regions, with nothing left of the other pixels."""
    box, inside = _located(regions, chosen)
    return pixels[box] * inside[..., None]


def _located(regions: Regions, chosen: Sequence[int]) -> tuple[tuple[slice, slice], Mask]:
    boxes = regions.boxes[list(chosen)]
    (left, top), (right, bottom) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    box = np.s_[top:bottom, left:right]
    wanted = np.zeros(regions.k + 1, bool)  # The last stands for no region.
    wanted[list(chosen)] = True
    return box, wanted[regions.labels[box]]

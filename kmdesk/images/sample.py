"""The sample picture: a lake at sunset, with one small vivid boat that few colors will lose."""

import numpy as np
from PIL import Image, ImageDraw

from kmdesk.arrays import Floats
from kmdesk.images.picture import SAMPLE_NAME, Picture
from kmdesk.jobs import Job, Progress

_WIDTH, _HEIGHT, _SHORE = 960, 640, 430
_SUN_X, _SUN_Y, _SUN_RADIUS = 610, 232, 44
_SKY = {
    0.0: (24, 28, 84),
    0.2: (70, 48, 128),
    0.38: (176, 76, 134),
    0.54: (248, 132, 104),
    0.7: (255, 200, 120),
}
# Far to near: the height of the ridge, how rugged it is, its color, and the mist at its foot.
_RIDGES = (
    (282, 62, (168, 88, 138), (250, 164, 130)),
    (322, 50, (108, 62, 128), (214, 116, 134)),
    (366, 36, (58, 46, 102), (134, 80, 130)),
    (404, 16, (22, 34, 66), (46, 50, 94)),
)
_OVERSAMPLING = 3  # of the shapes, for smooth edges


def draw_sample() -> Job[Picture]:
    """The same picture every time."""
    random = np.random.default_rng(11)
    progress = Progress("Drawing the sample")
    yield progress
    sky = _sky(random)
    yield progress
    land = _with_ridges(sky, random)
    yield progress
    scene = np.vstack([land, _lake(land, random)]) + random.normal(0, 0.9, (_HEIGHT, _WIDTH, 3))
    image = Image.fromarray(np.rint(scene).clip(0, 255).astype(np.uint8)).convert("RGBA")
    image.alpha_composite(_foreground(random))
    return Picture(np.array(image), SAMPLE_NAME)


def _blend(under: Floats, color: Floats | tuple[int, int, int], cover: Floats) -> Floats:
    blended: Floats = under + (np.asarray(color) - under) * cover.clip(0, 1)[..., None]
    return blended


def _noise(random: np.random.Generator, height: int, rows: int, columns: int) -> Floats:
    """(height, width) smooth noise of about unit size, with features of this grid and finer."""
    total = np.zeros((height, _WIDTH))
    for octave in range(5):
        grid = random.normal(size=(rows << octave, columns << octave)).astype(np.float32)
        layer = Image.fromarray(grid).resize((_WIDTH, height), Image.Resampling.BICUBIC)
        total += np.asarray(layer) * 0.48**octave
    return total


def _sky(random: np.random.Generator) -> Floats:
    y, x = np.indices((_SHORE, _WIDTH), dtype=np.float64)
    from_sun = np.hypot(x - _SUN_X, y - _SUN_Y)
    level = y / _SHORE - np.abs(x - _SUN_X) / _WIDTH * 0.12
    channels = zip(*_SKY.values(), strict=True)
    sky = np.dstack([np.interp(level, list(_SKY), channel) for channel in channels])
    sky = _blend(sky, (255, 214, 140), 1.2 * np.exp(-from_sun / 85))
    clouds = (_noise(random, _SHORE, 14, 4) - 0.35).clip(0, 1) * np.exp(-(((y - 150) / 90) ** 2))
    sky = _blend(sky, _blend(sky, (255, 176, 150), 0.4 + np.exp(-from_sun / 200)), 0.7 * clouds)
    return _blend(sky, (255, 246, 214), (_SUN_RADIUS - from_sun) / 2)


def _with_ridges(scene: Floats, random: np.random.Generator) -> Floats:
    y, x = np.indices((_SHORE, _WIDTH), dtype=np.float64)
    valley = 1 - np.exp(-(((x - _SUN_X) / 190) ** 2))
    for height, ruggedness, color, mist in _RIDGES:
        below = y - height + ruggedness * (0.25 + valley) * (0.6 + 0.4 * _noise(random, 1, 1, 9))
        scene = _blend(scene, _blend(np.full_like(scene, color), mist, below / 120), below)
    return scene


def _lake(land: Floats, random: np.random.Generator) -> Floats:
    depth = _HEIGHT - _SHORE
    y, x = np.indices((depth, _WIDTH), dtype=np.float64)
    ripples = _noise(random, depth, 60, 14) * (0.25 + y / depth)
    rows = (_SHORE - 1 - 1.45 * y + 9 * ripples).clip(0, _SHORE - 1).astype(np.intp)
    mirrored = land[rows, (x + 9 * ripples).clip(0, _WIDTH - 1).astype(np.intp)]
    glare = (mirrored[..., 1] / 255) ** 2  # The water tints what is dim, and leaves the sun bright.
    return _blend(mirrored, (16, 52, 98), (0.18 + 0.4 * y / depth + 0.05 * ripples) * (1 - glare))


def _foreground(random: np.random.Generator) -> Image.Image:
    layer = Image.new("RGBA", (_WIDTH * _OVERSAMPLING, _HEIGHT * _OVERSAMPLING))
    pen = ImageDraw.Draw(layer)

    def shape(color: str, *corners: tuple[float, float]) -> None:
        pen.polygon([(x * _OVERSAMPLING, y * _OVERSAMPLING) for x, y in corners], fill=color)

    shape("#0b1a2c", (0, 560), (90, 572), (190, 604), (290, 640), (0, 640))
    for x, foot, height in ((28, 580, 300), (88, 590, 226), (142, 606, 160), (190, 620, 96)):
        for level in np.linspace(0, 0.84, 16 + height // 20):
            top, reach = foot - height * (1 - level), height * (0.025 + 0.2 * level)
            left, right = reach * random.uniform(0.7, 1.1, 2)
            hem = top + height * 0.1
            shape("#0b1a2c", (x, top), (x + right, hem), (x, hem - height / 60), (x - left, hem))
        shape(
            "#0b1a2c",
            (x - 3, foot - height / 2),
            (x + 3, foot - height / 2),
            (x + 4, foot),
            (x - 4, foot),
        )
    shape("#14e0b4", (432, 487), (432, 508), (443, 508))
    shape("#14e0b4", (430, 493), (430, 508), (423, 508))
    shape("#101c34", (420, 510), (447, 510), (443, 514), (423, 514))
    shape("#101c3460", (422, 516), (444, 516), (439, 519), (426, 519))
    return layer.reduce(_OVERSAMPLING)

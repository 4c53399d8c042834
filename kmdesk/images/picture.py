"""A picture as the rest of the package sees it."""

from dataclasses import dataclass

from kmdesk.arrays import Bytes

SAMPLE_NAME = "Sunset sample"


@dataclass(frozen=True, eq=False)
class Picture:
    """Upright sRGB pixels, and where they came from."""

    pixels: Bytes  # (height, width, 4), C-ordered, with straight alpha
    name: str = "picture"
    file_bytes: int | None = None  # None if it came from no file
    warnings: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return int(self.pixels.shape[1])

    @property
    def height(self) -> int:
        return int(self.pixels.shape[0])

    @property
    def pixel_count(self) -> int:
        return self.width * self.height

"""A picture as the rest of the package sees it."""

from dataclasses import dataclass, replace

from kmdesk.arrays import Bytes

SAMPLE_NAME = "Sunset sample"

Dpi = tuple[float, float]  # across and down
_MOST_DPI = 1e6


def is_dpi(across: float, down: float) -> bool:
    """1 is a TIFF's way to state none."""
    return 1 < across < _MOST_DPI and 1 < down < _MOST_DPI


@dataclass(frozen=True)
class Animation:
    durations: tuple[float, ...]  # of each frame, in milliseconds
    plays: int = 0  # how often it runs in all; 0 is for ever


@dataclass(frozen=True, eq=False)
class Picture:
    """Upright sRGB pixels, and where they came from.

    The frames of an animation lie whole, one below the other, so one palette is found for all.
    """

    pixels: Bytes  # (frames * height, width, 4), C-ordered, with straight alpha
    name: str = "picture"
    file_bytes: int | None = None  # None if it came from no file
    warnings: tuple[str, ...] = ()
    dpi: Dpi | None = None
    animation: Animation | None = None

    @property
    def frame_count(self) -> int:
        return len(self.animation.durations) if self.animation else 1

    @property
    def width(self) -> int:
        return int(self.pixels.shape[1])

    @property
    def height(self) -> int:
        """Of one frame."""
        return int(self.pixels.shape[0]) // self.frame_count

    @property
    def pixel_count(self) -> int:
        """Of all frames."""
        return self.width * self.height * self.frame_count

    @property
    def size_text(self) -> str:
        frames = f", {self.frame_count:,} frames" if self.animation else ""
        return f"{self.width:,} × {self.height:,} pixels{frames}"

    def by_frame(self, values: Bytes) -> Bytes:
        """A view, frame by frame, of values that lie as the pixels do."""
        return values.reshape(self.frame_count, -1, *values.shape[1:])

    def still(self, frame: int = 0) -> "Picture":
        return replace(self, pixels=self.by_frame(self.pixels)[frame], animation=None)

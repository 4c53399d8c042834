"""The one-click remedies that the tab's banner offers."""

import math

from kmdesk.gui.image_tab.document import PictureDocument
from kmdesk.gui.widgets.banner import Remedy
from kmdesk.images.recipe import AUTO


def remedy_for_growth(document: PictureDocument) -> Remedy | None:
    """If the result's file is larger than the picture's own."""
    picture, recipe, encoded = document.picture, document.recipe, document.encoded
    size = picture.file_bytes if picture else None
    if not (size and encoded and len(encoded.data) > size):
        return None
    if recipe.dither and (recipe.palette or recipe.dither != AUTO):
        return Remedy("No dithering", lambda: document.change("Dithering", dither=0.0))
    if recipe.palette:
        return None
    return Remedy("Fit its size", lambda: document.change("Fit", quality=None, max_bytes=size))


def remedy_for_failure(document: PictureDocument) -> Remedy | None:
    if document.in_regions or not (least := document.least_bytes):
        return None
    size = 100 * math.ceil(least / 100)
    return Remedy(f"Allow {size / 1000:,.1f} kB", lambda: document.change("Allow", max_bytes=size))

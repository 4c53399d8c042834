"""The clusters' colors, as Qt takes them."""

import numpy as np
from PySide6.QtGui import QColor

from kmdesk.arrays import Indices
from kmdesk.gui.widgets.colors import Inks, colors_of
from kmdesk.study.views.cluster_colors import colors_numbered


def cluster_inks(numbers: Indices) -> Inks:
    red, green, blue = colors_numbered(numbers).T.astype(np.uint32)
    inks: Inks = np.uint32(0xFF000000) | red << 16 | green << 8 | blue
    return inks


def cluster_colors(k: int) -> list[QColor]:
    return colors_of(cluster_inks(np.arange(k)))

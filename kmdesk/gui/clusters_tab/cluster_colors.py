"""The clusters' colors, as Qt takes them."""

from PySide6.QtGui import QColor

from kmdesk.study.views.cluster_colors import cluster_rgb


def cluster_colors(k: int) -> list[QColor]:
    return [QColor(*rgb) for rgb in cluster_rgb(k).tolist()]

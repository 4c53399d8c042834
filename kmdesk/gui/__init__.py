"""The window.

`shell` assembles `clusters_tab`, `results` and `image_tab`, with `importing` and `learn` beside
them. All are built from `widgets`, and hand long work to a `worker`.
"""

import os

# pyqtgraph obeys this, and a value left from other work would load a second Qt beside ours.
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"

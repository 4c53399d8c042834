"""What there is to draw, worked out without Qt.

A `scene` sets up a study, a `plot` places its rows, and a `timeline` holds the steps of its run,
each with a line from `captions`.
"""

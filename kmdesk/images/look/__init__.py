"""Matching colors by how they look.

`space` is where distances are measured. `dither` maps pixels and leaves `fills` flat, `refine` fits
a palette to that dithering on a `patchwork` of the picture, and `quality` judges the outcome.
"""

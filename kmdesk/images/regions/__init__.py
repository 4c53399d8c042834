"""A picture cut into regions of like color and position.

`slic` follows a `cut`: from `seeds`, it assigns and moves `points` of `lab` color and position,
has `connect` tidy the pieces, and gives a `result`, of which `draw` makes pictures.
"""

"""Which points lie near which: `neighbors` by a k-d tree, and the `spanning` tree over them.

Both take points in the kernels' coordinates, such as `Space.points`, and measure straight lines.
"""

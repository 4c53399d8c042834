"""The window.

`shell` assembles `clusters_tab` and `image_tab`, with `importing` and `learn` beside them. All are
built from `widgets`, and hand long work to a `worker`.
"""

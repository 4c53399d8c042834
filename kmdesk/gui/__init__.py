"""The window.

`shell` assembles `clusters_tab`, `results` and `image_tab`, with `importing` and `learn` beside
them. All are built from `widgets`, and hand long work to a `worker`.
"""

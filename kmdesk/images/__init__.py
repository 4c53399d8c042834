"""From a picture file to a small one.

`read` and `convert` give a `picture`. `quantize` takes its `histogram`, has `choose` find a palette
(`merge`, the engine, `polish`) and `remap`s the pixels. `write` and `png` make the file.
"""

"""From a picture file to a small one.

`files` give a `picture`. `quantize` takes its `histogram`, has `choose` find a palette
(`merge`, the engine, `polish`) and `remap`s the pixels. `files` and `png` write the result.
"""

"""From a picture file to a small one.

`files` give a `picture`. `quantize` takes its `histogram`, has `find` and `choose` give a palette
(`merge`, the engine, `polish`) and `remap`s the pixels; `look` does that as the eye would.
`files` and `png` write the result. `regions` cuts a picture into parts instead.
"""

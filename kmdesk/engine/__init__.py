"""Arrays in, snapshots out.

`options` and `settings` say what is asked. `validate`, `ruler` and `space` turn rows into checked
points with a metric. `search` runs one of the `methods` on them, and `report` turns its `steps`
into `snapshot`s and a result. `kernels` are the compiled loops, which `pool` spreads over cores.
`nearby` finds neighbors and spanning trees, `limits` checks limits on size, and `globe` is the
Earth's geometry.
"""

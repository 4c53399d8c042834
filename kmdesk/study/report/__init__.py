"""A finished study, explained: what the Results view and every report file show.

`segments` finds clusters worth reporting, and `build` makes a `model.Report` of any study: from
its `columns` come `names`, `rules` and `outcomes`, beside the `row_map` and the `answer`.
`comparison` sets two runs side by side.
"""

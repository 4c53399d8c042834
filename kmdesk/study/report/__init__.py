"""A finished study, explained: what the Results tab and every report file show.

`segments` finds clusters worth reporting, and `build` makes a `model.Report` of any study: from
its `columns` come `names`, `rules` and `outcomes`, beside the `row_map` and the `answer`.
`figures` turns it into marks to paint, `files` writes it, and `command` says how to make it again.
`trust` judges the clusters and `alternatives` offers others. `texts` and `territories` describe
words and places, and `comparison` sets two runs side by side.
"""

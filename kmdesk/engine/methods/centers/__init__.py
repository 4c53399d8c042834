"""k-means and k-medians: `start` seeds, runs `lloyd` on a `partition` of `rows`, and improves."""

"""From a space and its result to what can be said of them.

Scores of one result: `silhouette`, `stability`, `outliers`, `agreement` and `profiles`.
The `assessment` says whether there are groups, and which. `choose_k` gathers `scores` and the `gap`
for one method, and `recommend` words the assessment's view of them. `comparison` runs every method
side by side, `projection` lays rows flat, `imputation` fills gaps without clusters, and `far_rows`
tells which new rows fit no cluster.
"""

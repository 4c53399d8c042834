"""The Results tab: the report of the document's result, as `kmdesk report` gives it.

`runs` keeps the results of this table, and `explainer` works out the current one's report.
`tab` shows it on the pages `cards`, `profiles`, `charts` and `compare`, and `export` writes it.
"""

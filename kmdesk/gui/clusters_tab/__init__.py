"""The Clusters tab.

The `canvas` and the `panels` change the `document`. The `runner`, the `sweeper` and each `insight`
work on it off the GUI thread, and its signals bring the views up to date. `tab` lays them out.
"""

"""The parts of the methods that merge rows into a tree.

A method says which edges merge, in what order; `chain` finds them for three, and `rounds` Ward's
first ones. `dendrogram` makes a tree of them, `cutting` plays it up to k clusters, and `condensed`
is HDBSCAN's view of it.
"""

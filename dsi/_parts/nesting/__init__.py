"""The driver of `hierarchy` (docs/hierarchy.md).

`search` starts from the graph's own clusters, and grows a binary tree above and below them with the
rules in `halving`. `ranking` then finds the levels and puts the splits in order, and `tree` holds
the result.
"""

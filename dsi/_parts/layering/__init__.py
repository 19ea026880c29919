"""The driver of `layers` (docs/layers.md).

`criterion` scores a layering, and turns that score into prices for the search. `problem` adds the
user's constraints. `search` gives each node a height (`heights`), divides the heights into layers
(`borders`), and anneals the result (`annealing`). `chance` tests whether the graph has any order.
The tuning values of all of them are in `presets`.
"""

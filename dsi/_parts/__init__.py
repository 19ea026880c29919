"""The drivers that partition a graph into parts (docs/clusters.md).

`clustering` serves `cluster`, and takes one of three ways:

- For a given k, `problem` and `constraints` state the question, and `search` minimises the
  objective. `floor_check` then looks for a cluster that the floor has cut through.
- Otherwise `choice` lets the graph choose. It finds `communities`, builds a hierarchy of `levels`
  through them, picks out the `clear` clusters and absorbs the `small_groups`. `structure` holds the
  result and scores partitions against it, and `chance` tests whether any of it is real. All of
  these work on a `grouping`.
- Given `earlier` parts, `following` takes over only those of the choice's changes that are needed.

`decomposition` and `pockets` serve `decompose`, and `nesting/` serves `hierarchy`. Both functions
run on the `splitter`.
`layering/` serves `layers`. The two folders have presets of their own, and the tuning values of all
the rest are in `presets`.
"""

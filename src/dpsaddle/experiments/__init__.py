"""The kinds of experiment. A kind states its config keys, its points, and its rows in the tables.

A `Sweep` runs methods at several sizes, and a `Computation` works out its rows in any other way.
`registry.py` lists the kinds. `dpsaddle.evidence` and `dpsaddle.figures` read their tables.
"""

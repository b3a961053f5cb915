"""What all kinds of experiment share. Each package below imports only the ones before it.

`tables`   declares every table of results, and reads and writes them.
`config`   turns a config file into points: a method on a problem, at one n, d and epsilon.
`theory`   works out each point's bounds and predictions, which are the table `theory`.
`run`      simulates a point's replicates, which are the table `runs`.
`analyse`  computes mean gaps and exponents from those two tables.
"""

"""One folder for each kind of experiment, named after it.

Its `experiment.py` has the kind's keys, checks, points, rows and evidence in one subclass of
`Experiment`, which it calls `KIND`. Its `figures.py` has `plots(design)`, and the functions that
draw them. A figure's job imports only that module, so it needs Numba nowhere outside `plots`.
"""

"""What Boob and Guzmán's paper says, in plain NumPy and in its own letters.

    algorithms.py   Algorithms 1 to 3, with their line numbers
    policies.py     the parameters of the four methods
    rates.py        the rate that is claimed for each
    bounds.py       the bounds that the paper gives with constants
    claims/         every statement that we check, in our words

It imports no other package of ours. Studies take their parameters and formulas from here, and
`dpsaddle run --reference` runs these algorithms in place of the compiled ones.
"""

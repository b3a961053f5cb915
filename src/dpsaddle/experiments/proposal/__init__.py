"""Propose a config whose sizes can test a method's claimed exponents within a budget of time.

Where a formula predicts the mean gap, nothing is run: `windows` lists candidate sizes, `forecast`
says what each would find and cost, and `proposal` picks among them. For any other method or
problem, `pilot` makes a few short runs, and `from_pilot` picks sizes by what those cost.
"""

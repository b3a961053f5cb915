"""Propose a study that decides a method's exponents within a budget of time.

`windows` lists candidate sizes, `forecast` says what each would find and cost, and `proposal`
picks among them. Nothing is run: the prediction on the cube stands in for every run.
"""

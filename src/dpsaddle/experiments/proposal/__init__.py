"""Propose a config whose sizes can test a method's claimed exponents within a budget of time.

`windows` lists candidate sizes, `forecast` says what each would find and cost, and `proposal`
picks among them. Nothing is run: a formula for the mean gap stands in for every run.
"""

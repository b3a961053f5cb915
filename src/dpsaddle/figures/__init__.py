"""The figures of a study. Each is a function from tables to a Matplotlib figure.

`listing.yaml` has their titles and captions, and `listing.py` says which of them a study has.
"""

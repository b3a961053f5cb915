"""The claims and explicit bounds of the paper, as data and pure functions."""

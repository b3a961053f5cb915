"""Compute mean gaps, fit their exponents in n, d and epsilon, and set both against theory."""

"""Compute mean gaps, fit their exponents in n, d and epsilon, and judge the paper's claims."""

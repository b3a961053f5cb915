"""From measured gaps to estimates, exponents, tables and verdicts."""

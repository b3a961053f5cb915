"""Accounting, calibration and the empirical audit."""

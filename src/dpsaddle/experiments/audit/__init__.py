"""The empirical privacy audit, which attacks a method to find a lower bound on its epsilon."""

"""Small exact examples that test, and may refute, single claims of the paper."""

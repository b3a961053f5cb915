"""The kind `counterexamples`."""

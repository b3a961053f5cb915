"""The empirical audit of privacy: the kind `audit`, and the attacks that it runs."""

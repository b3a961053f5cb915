"""The kinds of experiment that the paper study does not use."""

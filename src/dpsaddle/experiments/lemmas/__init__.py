"""The kind `lemmas`."""

"""The kind `sweep`."""

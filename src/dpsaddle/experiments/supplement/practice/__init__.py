"""The kind `practice`."""

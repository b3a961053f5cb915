"""The kind `rate`."""

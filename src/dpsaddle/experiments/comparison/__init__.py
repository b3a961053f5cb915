"""The kind `comparison`."""

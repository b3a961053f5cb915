"""The kind `cost`."""

"""The kind `reduction`."""

"""The kind `certificates`."""

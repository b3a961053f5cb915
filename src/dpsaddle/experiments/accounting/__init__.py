"""The kind `accounting`."""

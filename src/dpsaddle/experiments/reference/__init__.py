"""The kind `reference`."""

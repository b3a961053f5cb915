"""The kind `stability`."""

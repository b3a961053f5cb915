"""The kind `drivers`."""

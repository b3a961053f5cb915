"""The kind `worst-case`."""

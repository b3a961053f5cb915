"""The kind `floor`."""

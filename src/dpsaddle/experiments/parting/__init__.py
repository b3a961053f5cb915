"""The kind `parting`."""

"""The kind `faults`."""

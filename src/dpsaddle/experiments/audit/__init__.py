"""The kind `audit`."""

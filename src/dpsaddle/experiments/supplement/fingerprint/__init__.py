"""The kind `fingerprint`."""

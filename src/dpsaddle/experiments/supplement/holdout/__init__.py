"""The kind `holdout`."""

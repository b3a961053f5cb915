"""The kind `learners`."""

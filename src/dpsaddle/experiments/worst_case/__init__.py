"""The kind `worst-case`, with the instances that it tries and the sizes that it accepts."""

"""The kind `calibration`."""

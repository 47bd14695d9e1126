"""Python that the linters, the benchmark and the CTS runner share."""

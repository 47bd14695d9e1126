"""The linters behind `./dev lint`."""

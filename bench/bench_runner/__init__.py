"""Runs weir_bench on several drivers, checks that they agree and prints ratios."""

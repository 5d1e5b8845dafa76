"""Runs the benchmarks and reports their ratios."""

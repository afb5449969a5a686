"""Experiments with a known truth. The benchmarks run them at length, the tests briefly."""

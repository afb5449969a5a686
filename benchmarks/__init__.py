"""Commands that print the tables in docs/. Run each as `python -m benchmarks.NAME`."""

"""Scripts that measure speed and search quality. Run each as `python -m benchmarks.NAME`."""

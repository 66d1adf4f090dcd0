"""Speed and capacity, measured as ratios within one run: `python -m benchmarks`."""

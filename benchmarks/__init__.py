"""Comparisons of speed and quality, side by side in one run. See docs/background/benchmarks.md."""

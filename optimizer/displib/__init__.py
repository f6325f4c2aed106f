"""DISPLIB, the public benchmark for train dispatching."""

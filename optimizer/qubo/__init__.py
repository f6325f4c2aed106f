"""The problem as a model of bits, and its solution by any dimod sampler."""

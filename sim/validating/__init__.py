"""The simulation, held against records of real running."""

from sim.validating.validation import Validation, validate

__all__ = ["Validation", "validate"]

"""The search over routes and orders together: take a few trains out of the plan, and fit them in again."""

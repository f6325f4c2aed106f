"""The plan in railway terms: each duty's journey and waits, problems cut out of it, and what is published."""

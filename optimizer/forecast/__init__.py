"""The plan: journeys made of plain steps, an order on each resource, and the times that follow."""

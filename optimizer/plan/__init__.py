"""The plan: a route for each train and an order on each resource. It knows nothing of files or stations."""

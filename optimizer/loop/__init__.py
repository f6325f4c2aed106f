"""The hybrid loop: repair the plan, solve its conflicts, and reroute."""

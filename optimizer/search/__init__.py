"""Branch and bound made for this problem: the compiled tree search, and the neighbourhoods round it."""

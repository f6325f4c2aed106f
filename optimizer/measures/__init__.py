"""Choosing measures: which sets of them there are, what each costs at least, and the search among them."""

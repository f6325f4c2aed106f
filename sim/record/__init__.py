"""The record of a run: its figures, its tables and its folder."""

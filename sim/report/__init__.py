"""One HTML page that tells the story of a run or a study, and works offline."""

from sim.report.render import page

__all__ = ["page"]

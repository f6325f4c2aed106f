"""The railway as stations and lines, and its compilation to blocks, links and steps."""

from scenarios.files.layout.compiling import compile_layout, draft_layout
from scenarios.files.layout.parts import Call, Layout, Line, Service, Station

__all__ = ["Call", "Layout", "Line", "Service", "Station", "compile_layout", "draft_layout"]

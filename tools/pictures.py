"""The manual's pictures, as small PNG files."""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image


def save(figure: Figure, path: Path, *, dpi: int, most_bytes: int) -> None:
    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=dpi)
    Image.open(full).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
    if path.stat().st_size > most_bytes:
        raise SystemExit(f"{path} has over {most_bytes:,} bytes.")

"""Figures as markup that can stand inside a page."""

import base64
import io
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

if TYPE_CHECKING:
    from sim.figures.gallery import Picture

MOST_BYTES = 4_000_000  # Of SVG on one page. Beyond it, the largest figures become images.
BYTES_PER_TRAIN = 1800  # That the replay and the table of trains take of that room.


class Drawing(NamedTuple):
    name: str
    caption: str
    markup: Markup
    flat: bool  # An image, in which no train can be pointed at.


def drawings(pictures: Sequence["Picture"], train_ids: Mapping[str, str]) -> list[Drawing]:
    numbers = {gid: number for number, gid in enumerate(train_ids.values())}
    svgs = {i: _svg(picture.figure, f"figure{i}-", numbers) for i, picture in enumerate(pictures)}
    while sum(map(len, svgs.values())) > max(0, MOST_BYTES - BYTES_PER_TRAIN * len(train_ids)):
        del svgs[max(svgs, key=lambda i: len(svgs[i]))]
    return [
        Drawing(name, caption, svgs.get(i) or _image(figure, caption), i not in svgs)
        for i, (name, caption, figure) in enumerate(pictures)
    ]


def _svg(figure: Figure, prefix: str, numbers: Mapping[str, int]) -> Markup:
    file = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "", "svg.image_inline": True}):
        figure.savefig(file, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    text = file.getvalue()
    # Its style sheet would apply to the whole page.
    text = re.sub(r"<style.*?</style>", "", text[text.index("<svg") :], count=1, flags=re.DOTALL)
    used = dict.fromkeys(re.findall(r'(?:href="|"url\(|: url\()#([\w-]+)', text))
    ids = {old: f"{prefix}{number}" for number, old in enumerate(used)}

    def identify(match: re.Match[str]) -> str:
        train = re.match(r"train-\d+-", match[1])
        if train and train[0] in numbers:
            return f' data-train="{numbers[train[0]]}"'
        return f' id="{ids[match[1]]}"' if match[1] in ids else ""

    def rewrite(match: re.Match[str]) -> str:
        tag = re.sub(r' id="([^"]*)"', identify, " ".join(match[0].split()))
        tag = re.sub(r'(href="|url\()#([\w-]+)', lambda m: f"{m[1]}#{ids.get(m[2], m[2])}", tag)
        return tag if "scale(" in tag or "matrix(" in tag else re.sub(r"(\.\d\d)\d+", r"\1", tag)

    # Only tags are touched, as the text between them may be anybody's name.
    return Markup(re.sub(r"<[^>]+>", rewrite, text))


def _image(figure: Figure, caption: str) -> Markup:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=110, metadata={"Software": None})
    data = base64.b64encode(file.getvalue()).decode()
    return Markup('<img src="data:image/png;base64,{}" alt="{}">').format(data, caption)

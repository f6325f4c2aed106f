"""Reading a YAML mapping whose keys are known."""

from collections.abc import Collection
from typing import TypeVar

from scenarios.files import values
from scenarios.files.document import Node
from scenarios.files.faults import Faults, Place, nearest
from scenarios.files.fields import Fields

T = TypeVar("T")


class Section(Fields):
    """A mapping that describes `what`, such as "a train". A key with no value counts as left out."""

    def __init__(self, node: Node, faults: Faults, what: str, keys: Collection[str]) -> None:
        super().__init__(node.place, faults)
        self._is_mapping = isinstance(node.value, dict) or not node.value
        if not self._is_mapping:
            remedy = (
                f"Write `key: value` pairs, with a space after each colon. The keys are {', '.join(keys)}."
            )
            faults.add(node.place, f"This does not describe {what}.", remedy)
        given = node.value if isinstance(node.value, dict) else {}
        self._nodes = {key: child for key, child in given.items() if key in keys}
        for key, child in given.items():
            if key not in keys:
                faults.unknown(child.place, "key", key, keys, f" in {what}")
                # Read on as if it were spelt right, or one slip would be reported as several.
                self._nodes.setdefault(nearest(key, keys) or key, child)

    def __contains__(self, key: str) -> bool:
        return key in self._nodes and self._nodes[key].value != ""

    def node(self, key: str) -> Node:
        return self._nodes.get(key) or Node("", self.place)

    def place_of(self, key: str) -> Place:
        return self._nodes[key].place if key in self._nodes else self.place

    def text(self, key: str) -> str:
        return str(self.typed(key))

    def typed(self, key: str) -> str:
        return self._scalar(key, self._nodes[key]) if key in self._nodes else ""

    def missing(self, key: str) -> None:
        if self._is_mapping:
            super().missing(key)

    def items(self, key: str) -> list[Node]:
        """A list's items. A single value stands for a list of one."""
        node = self.node(key)
        if isinstance(node.value, list):
            return node.value
        return [node] if node.value else []

    def each(self, key: str, parse: values.Parser[T]) -> list[T]:
        """The good values in a list."""
        found = (self.value(key, item, parse) for item in self.items(key))
        return [value for value in found if value is not None]

    def value(self, key: str, item: Node, parse: values.Parser[T]) -> T | None:
        """One of the values that are listed under `key`."""
        if item.value == "":
            self.faults.add(item.place, f"An entry of `{key}` is empty.", "Fill it in or remove it.")
        text = self._scalar(key, item)
        return self.parsed(key, text, parse, item.place) if text else None

    def _scalar(self, key: str, node: Node) -> str:
        if isinstance(node.value, str):
            return node.value
        remedy = "Write a single value, in quotes if it holds brackets or a colon."
        self.faults.add(node.place, f"`{key}` holds a list or a mapping where a value belongs.", remedy)
        return ""


def top_section(document: Node, faults: Faults, what: str, keys: Collection[str]) -> Section:
    """A file's outermost mapping. Raises InputError for a format whose keys may mean something else."""
    if not isinstance(document.value, dict):
        raise document.place.error(f"This is not {what}.", "Write `key: value` lines, from `format: 1` on.")
    header = Section(document, Faults(), what, document.value)
    header.get("format", values.file_format)
    header.faults.raise_if_any()
    section = Section(document, faults, what, ["format", *keys])
    if "format" not in section:
        faults.add(document.place, "`format` is missing.", f"Begin the file with `format: {values.FORMAT}`.")
    return section

"""Python's data as the tree that a YAML file gives, so that both get the same checks and messages."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files.document import Node, parse_document
from scenarios.files.faults import Faults, Place
from scenarios.files.scalars import Truth, is_frame, text_of

_QUOTE = "Give the name as text. yaml.safe_load makes a bool of NO or on, unless it is in quotes."


def node_of(value: object, source: str, faults: Faults) -> Node:
    """Each place is a path from `source`, such as `scenario['trains'][2]`.

    Raises InputError for data beyond the limits. Values that no file could hold are added to `faults`.
    """
    return _Walk(source, faults).node(value, source)


def entries(given: object, source: str, faults: Faults) -> list[Node]:
    """Items of a list such as `disruptions`, from a mapping, YAML with or without braces, or several.

    Raises InputError for text that is empty or not YAML.
    """
    before = len(faults)
    node = node_of(given, source, faults)
    if len(faults) > before:  # What is left would only be reported as missing.
        return []
    return [entry for item in _listed(node) for entry in _listed(_parsed(item))]


def _listed(node: Node) -> list[Node]:
    return node.value if isinstance(node.value, list) else [node]


def _parsed(node: Node) -> Node:
    if not isinstance(text := node.value, str):
        return node
    if not text:
        raise node.place.error("This is empty.", "Write `key: value` pairs, with commas between them.")
    if not text.startswith(("{", "[", "- ")) and "\n" not in text:
        text = f"{{{text}}}"
    faults = Faults()
    try:
        parsed = parse_document(text, node.place.file, faults)
        faults.raise_if_any()
    except InputError as error:  # An argument has no lines to count.
        raise InputError(replace(fault, line=None) for fault in error.faults) from None
    return _placed(parsed, node.place)


def _placed(node: Node, place: Place) -> Node:
    if isinstance(node.value, dict):
        return Node({key: _placed(child, place) for key, child in node.value.items()}, place)
    if isinstance(node.value, list):
        return Node([_placed(child, place) for child in node.value], place)
    return Node(node.value, place)


class _Walk:
    def __init__(self, source: str, faults: Faults) -> None:
        self._source = source
        self._faults = faults
        self._open: list[int] = []  # The ids of the lists and mappings that hold the value in hand.
        self._count = 0

    def node(self, value: Any, path: str) -> Node:
        place, text = Place(path), text_of(value)
        self._count += 1 + len(text or "") // 100  # A long text costs as much as many values.
        if self._count > limits.MOST_GIVEN:
            cause = f"This holds more than the limit of {limits.MOST_GIVEN:,} values."
            raise Place(self._source).error(cause, "Give fewer. A large railway may be given as `tables`.")
        if text is not None:
            return Node(text, place)
        if isinstance(value, set | frozenset):
            self._faults.add(place, "This is a set, which has no order.", "Give a list.")
        elif isinstance(value, Iterable) and not isinstance(value, str | bytes | bytearray):
            return Node(self._within(value, place), place)
        else:
            cause = f"This {type(value).__name__} is nothing that a file could hold."
            self._faults.add(place, cause, "Give plain text, a number, a time, a list or a mapping.")
        return Node("", place)

    def _within(self, value: Any, place: Place) -> list[Node] | dict[str, Node]:
        if id(value) in self._open:
            raise place.error("This holds itself.", "Remove the reference.")
        if len(self._open) >= limits.MOST_DEPTH:
            raise place.error(f"Values are nested more than {limits.MOST_DEPTH} deep.", "Check the brackets.")
        self._open.append(id(value))
        if is_frame(value):
            columns = list(value.columns)
            value = (dict(zip(columns, row, strict=True)) for row in value.itertuples(False, None))
        found = self._mapping(value, place) if isinstance(value, Mapping) else self._list(value, place)
        self._open.pop()
        return found

    def _list(self, items: Iterable[object], place: Place) -> list[Node]:
        nodes = [self.node(item, f"{place.file}[{index}]") for index, item in enumerate(items)]
        for node in nodes:
            if isinstance(node.value, Truth):
                self._faults.add(node.place, f"A list cannot hold {node.value.title()}.", _QUOTE)
        return nodes

    def _mapping(self, mapping: Mapping[object, object], place: Place) -> dict[str, Node]:
        nodes: dict[str, Node] = {}
        for key, value in mapping.items():
            if isinstance(name := text_of(key), Truth):
                self._faults.add(place, f"A key cannot be {key}.", _QUOTE)
            elif not name:
                self._faults.add(place, "A key must be a name.", "Give it as text.")
            elif name in nodes:
                self._faults.add(place, f"`{name}` is given twice.", "Keep one of them.")
            else:
                shown = repr(name[:60]) if isinstance(key, str) else name
                nodes[str(name)] = self.node(value, f"{place.file}[{shown}]")
        return nodes

"""YAML as a tree of text with line numbers, so that `15:04`, `NO` and `0123` stay as typed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import yaml

from scenarios.files.faults import Faults, Place
from scenarios.files.text import read_text
from scenarios.limits import MOST_ALIASED, MOST_DEPTH, MOST_DOCUMENT_BYTES

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_SYNTAX = "Check the brackets, and indent with spaces. Put quotes round text that holds `: ` or ` #`."


@dataclass(frozen=True, slots=True)
class Node:
    """A value and where it is. A mapping's value has the line of its key."""

    value: str | list[Node] | dict[str, Node]
    place: Place


def read_document(path: Path, faults: Faults) -> Node:
    return parse_document(read_text(path, MOST_DOCUMENT_BYTES), str(path), faults)


def parse_document(text: str, file: str, faults: Faults) -> Node:
    """Raises InputError if the text is not YAML. Duplicate keys are added to `faults`."""
    try:
        return _Composer(yaml.parse(text, _Loader), file, faults).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        since = f" {error.context} from line {error.context_mark.line + 1}" if error.context_mark else ""
        raise Place(file, line).error(f"This is not valid YAML: {error.problem}{since}.", _SYNTAX) from None
    except (yaml.YAMLError, UnicodeError):
        raise Place(file).error("The text holds a control character.", "Save it as plain text.") from None


class _Composer:
    """Builds the tree from the parser's events. PyYAML's own composer recurses without limit."""

    def __init__(self, events: Iterator[yaml.Event], file: str, faults: Faults) -> None:
        self._events = events
        self._file = file
        self._faults = faults
        self._anchors: dict[str, tuple[Node, int]] = {}  # Each with the number of values in it.
        self._written = 0
        self._repeated = 0

    def document(self) -> Node:
        nodes = (self._node(event, 0) for event in self._events if isinstance(event, yaml.NodeEvent))
        documents = [node for node in nodes if node.value != ""]
        if not documents:
            raise Place(self._file).error("The file is empty.", "Begin it with `format: 1`.")
        if len(documents) > 1:
            raise documents[1].place.error("A second document begins here.", "Remove the `---` before it.")
        return documents[0]

    def _node(self, event: yaml.NodeEvent, depth: int) -> Node:
        place = Place(self._file, event.start_mark.line + 1 if event.start_mark else None)
        if depth > MOST_DEPTH:
            raise place.error(f"Values are nested more than {MOST_DEPTH} deep.", "Check the brackets.")
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event.anchor or "", place)
        before = self._written + self._repeated
        self._written += 1
        if isinstance(event, yaml.ScalarEvent):
            self._written += len(event.value) // 100  # A long text costs as much as many values.
            node = Node(event.value.strip(), place)
        else:
            children = []
            while isinstance(child := next(self._events), yaml.NodeEvent):
                children.append(self._node(child, depth + 1))
            node = Node(
                self._mapping(children) if isinstance(event, yaml.MappingStartEvent) else children, place
            )
        if event.anchor:
            self._anchors[event.anchor] = node, self._written + self._repeated - before
        return node

    def _alias(self, anchor: str, place: Place) -> Node:
        if anchor not in self._anchors:
            raise place.error(
                f"*{anchor} refers to nothing before it.", f"Mark a value with &{anchor} first."
            )
        node, size = self._anchors[anchor]
        self._repeated += size
        if self._repeated > MOST_ALIASED:
            raise place.error(f"Aliases repeat more than {MOST_ALIASED:,} values.", "Use fewer of them.")
        return node

    def _mapping(self, children: list[Node]) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        own: dict[str, Node] = {}
        for key, node in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.value, str) or not key.value:
                self._faults.add(key.place, "A key must be a name.", "Write `key: value`.")
            elif key.value == "<<" and isinstance(node.value, dict):
                merged |= node.value
            elif key.value in own:
                cause = f"`{key.value}` is given twice, first on line {own[key.value].place.line}."
                self._faults.add(key.place, cause, "Keep one of them.")
            else:
                own[key.value] = Node(node.value, key.place)
        return merged | own

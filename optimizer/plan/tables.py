"""Graphs as rows of the plan's arrays, which grow as trains are added."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from optimizer.plan import arrays as a
from optimizer.plan.arrays import BEGINNING, END, NEVER, NONE, TICK, Arrays
from optimizer.plan.graphs import Graph, Link

LABELS, LABELS_FOR_STEP = 50_000, 32  # The most for fitting one train in. Beyond that it finds no way.


class Tables:
    """`arrays` is replaced whenever it has to grow. Only its trains have no spare rows."""

    def __init__(self, resources: int, now: int) -> None:
        kinds = a.STATE, a.TRAIN, a.STEP, a.LINK, a.TERM, a.HINDRANCE, a.USE, a.SAVED_STEP, a.SAVED_USE
        scratch = np.int64, np.int64, a.QUEUED, a.ESTIMATE, a.LABEL
        self.arrays = Arrays(*(np.zeros(int(kind is a.STATE), kind) for kind in (*kinds, *scratch)))
        self._used = dict.fromkeys(("trains", "steps", "links", "terms", "hindrances", "uses"), 0)
        state = self.arrays.state
        state["now"], state["change"], state["ceiling"], state["avoid"] = now * TICK, 1, np.inf, NONE
        ends = [-NEVER, NEVER]
        self._append("steps", 2, train=NONE, link=NONE, before=NONE, after=NONE, time=ends, left=ends, made=1)
        uses = np.arange(2 * resources)
        self._append(
            "uses",
            len(uses),
            step=np.where(uses % 2, END, BEGINNING),
            train=NONE,
            before=np.where(uses % 2, uses - 1, NONE),
            after=np.where(uses % 2, NONE, uses + 1),
            near=uses,
            resource=uses // 2,
        )

    def add(self, graph: Graph) -> int:
        """Returns the train's number. It has no route yet."""
        train, first = self._used["trains"], self._used["steps"]
        uses, links, waiting = zip(*graph, strict=True)
        steps = np.arange(first, first + len(graph))
        use_counts, link_counts = _counts(uses), _counts(links)
        first_link, first_use = self._used["links"], self._used["uses"]
        flat = list(chain.from_iterable(links))
        targets = np.fromiter((link.target for link in flat), np.int64, len(flat))
        self._append("links", len(flat), source=steps.repeat(link_counts), target=targets + first)
        self._add_uses(train, steps.repeat(use_counts), list(chain.from_iterable(uses)))
        link_stops, use_stops = first_link + link_counts.cumsum(), first_use + use_counts.cumsum()
        self._append(
            "steps",
            len(graph),
            train=train,
            first_link=link_stops - link_counts,
            stop_link=link_stops,
            first_use=use_stops - use_counts,
            stop_use=use_stops,
            waiting=waiting,
            shortest=NEVER,
            **dict.fromkeys(("link", "before", "after", "kept_after"), NONE),
        )
        outside = self.arrays.steps[first]
        outside["time"], outside["left"], outside["made"] = 1 - a.TOO_LATE // 2, 1 - a.TOO_LATE // 2, True
        self._append("trains", 1, first=first, stop=first + len(graph), present=first, cut=first, rejoin=NONE)
        self.describe(np.arange(first_link, first_link + len(flat)), flat)
        self._make_room(len(graph))
        return train

    def describe(self, numbers: Any, links: Sequence[Link]) -> None:
        """Give these links their times, costs and hindrances."""
        if not links:
            return
        _, seconds, earliest, latest, price, terms, hindrances = zip(*links, strict=True)
        rows = self.arrays.links
        for name, column in (("seconds", seconds), ("earliest", earliest), ("latest", latest)):
            rows[name][numbers] = np.array(column, np.int64) * TICK
        rows["price"][numbers] = price
        for name, lists, times in (("term", terms, 1), ("hindrance", hindrances, 2)):
            counts, table = _counts(lists), name + "s"
            stops = self._used[table] + counts.cumsum()
            rows[f"first_{name}"][numbers], rows[f"stop_{name}"][numbers] = stops - counts, stops
            if columns := [np.array(c) for c in zip(*chain.from_iterable(lists), strict=True)]:
                columns[:times] = [column * TICK for column in columns[:times]]
                names = getattr(self.arrays, table).dtype.names
                self._append(table, len(columns[0]), **dict(zip(names, columns, strict=True)))
        np.minimum.at(self.arrays.steps["shortest"], rows["source"][numbers], rows["seconds"][numbers])

    def _add_uses(self, train: int, steps: Any, uses: list[tuple[int, int]]) -> None:
        resources, releases = np.fromiter(chain.from_iterable(uses), np.int64, 2 * len(uses)).reshape(-1, 2).T
        uneven: Any = False
        if len(uses) and releases.min() < releases.max():
            release_of = dict(uses)
            uneven = np.isin(resources, [name for name, release in uses if release != release_of[name]])
        self._append(
            "uses",
            len(uses),
            step=steps,
            train=train,
            resource=resources,
            release=np.maximum(releases * TICK, 1),
            uneven=uneven,
            near=2 * resources + 1,
            before=NONE,
            after=NONE,
            pin=NEVER,
        )

    def _append(self, table: str, count: int, **columns: Any) -> None:
        first = self._used[table]
        self._used[table] = stop = first + count
        self._grow(table, stop)
        rows = getattr(self.arrays, table)[first:stop]
        for name, values in columns.items():
            rows[name] = values

    def _make_room(self, size: int) -> None:
        steps, uses = self._used["steps"], self._used["uses"]
        for table in ("saved_steps", "loose", "stack", "estimates"):
            self._grow(table, steps)
        self._grow("saved_uses", uses)
        self._grow("labels", LABELS + LABELS_FOR_STEP * size)
        self._grow("queue", max(steps, len(self.arrays.labels)) + 1)

    def _grow(self, table: str, size: int) -> None:
        old = getattr(self.arrays, table)
        if len(old) < size:
            make = np.empty if table in ("labels", "queue") else np.zeros  # Large, and written before read.
            new = make(size if table == "trains" else size + size // 2, old.dtype)
            new.view(np.int64)[: old.nbytes // 8] = old.view(np.int64)  # Far quicker than field by field.
            self.arrays = self.arrays._replace(**{table: new})


def _counts(lists: Sequence[Sequence[object]]) -> Any:
    return np.fromiter(map(len, lists), np.int64, len(lists))

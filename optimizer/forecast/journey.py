"""One vehicle's way through resources, with nothing of stations or lines in it."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

NEVER = 10**9  # The time of a move that is not going to happen.


class Bar(NamedTuple):
    """An interval in which a move may not be made."""

    start: int
    until: int
    cause: Any


class Step(NamedTuple):
    train: str
    place: str
    holds: tuple[str, ...]  # Resources held from entering the step until leaving it.
    crosses: tuple[str, ...]  # Resources held for the moment of entering.
    seconds: int
    earliest: int  # Of leaving.
    due: int
    weight: float
    priority: float
    may_wait: bool
    bars: tuple[Bar, ...]  # On entering.


class Move:
    """The moment at which a journey leaves step `index - 1` and enters step `index`."""

    __slots__ = (
        "arcs", "bars", "closes", "due", "earliest", "index", "journey", "made", "next", "opens", "previous",
        "rigid", "seconds", "time", "weight",
    )  # fmt: skip

    def __init__(self, journey: "Journey", index: int, previous: "Move | None") -> None:
        self.journey, self.index, self.previous = journey, index, previous
        self.next: Move | None = None
        self.time = self.earliest = self.due = self.seconds = 0
        self.weight = 0.0
        self.rigid = False  # No waiting in the step before: the move comes exactly `seconds` after the last.
        self.made = False
        self.bars: tuple[Bar, ...] = ()
        self.opens: list[Hold] = []
        self.closes: list[Hold] = []
        self.arcs: tuple[Move, ...] = ()  # Moves that wait for this one in an order that is being tried.

    def unbarred(self, time: int) -> int:
        """The first time from `time` on at which the move may be made."""
        for start, until, _ in self.bars:
            if start <= time < until:
                time = until
        return time if time < NEVER // 2 else NEVER

    def stretch(self) -> Iterator["Move"]:
        """This move, and those that follow it with no waiting between."""
        move: Move | None = self
        while move and (move is self or move.rigid):
            yield move
            move = move.next


class Hold:
    """A journey's use of a resource, and its neighbours in the resource's order."""

    __slots__ = ("after", "before", "end", "name", "resource", "start")

    def __init__(self, name: str, resource: str, start: Move) -> None:
        self.name, self.resource, self.start, self.end = name, resource, start, start
        self.before: Hold | None = None
        self.after: Hold | None = None


class Journey:
    """The moves that are left of a list of steps, each at first at its earliest time.

    `entered` steps are behind it or under it, the last of them since `since`. A journey with `stranded`
    trains stays in its last step for good, or outside if it has no steps.
    """

    def __init__(
        self,
        name: str,
        route: Any,
        steps: Sequence[Step],
        *,
        entry: int,
        due: int,
        now: int,
        entered: int = 0,
        since: int = 0,
        stranded: int = 0,
    ) -> None:
        self.name, self.route, self.steps = name, route, steps
        self.entered, self.stranded = entered, stranded
        self._first = max(0, entered - 1)
        self._moves: list[Move] = []
        self._holds: list[Hold] = []
        move: Move | None = None
        held: list[Hold] = []
        for index in range(self._first, len(steps) + 1):
            move = Move(self, index, move)
            self._moves.append(move)
            if move.previous:
                move.previous.next = move
                move.rigid = not steps[index - 1].may_wait
            held = self._hand_over(move, held)
        self._moves[0].due = due
        self.price(steps, entry)
        if entered:
            self._moves[0].time, self._moves[0].made = since, True
            self.loosen()
        self._run_alone(now)

    def _hand_over(self, move: Move, held: list[Hold]) -> list[Hold]:
        """Close the holds that the next step does not keep, and open its new ones."""
        step = self.steps[move.index] if move.index < len(self.steps) else None
        wanted, kept = list(step.holds) if step else [], []
        for hold in held:
            if hold.resource in wanted:
                wanted.remove(hold.resource)
                kept.append(hold)
            else:
                hold.end = move
                move.closes.append(hold)
        if step:
            for resource in step.crosses if move.index >= self.entered else ():
                move.opens.append(Hold(self.name, resource, move))
                move.closes.append(move.opens[-1])
            for resource in wanted:
                move.opens.append(Hold(self.name, resource, move))
                kept.append(move.opens[-1])
            self._holds += move.opens
        return kept

    def price(self, steps: Sequence[Step], entry: int) -> list[Move]:
        """Take over the steps' seconds, earliest times and bars. Returns the moves that this changes."""
        self.steps, changed, count = steps, [], len(steps)
        for move in self.moves:
            index = move.index
            seconds, earliest = 0, entry
            if index:
                left = steps[index - 1]
                seconds, earliest, move.due, move.weight = left.seconds, left.earliest, left.due, left.weight
            if index == count and self.stranded:
                earliest, move.weight, move.rigid = NEVER, 0.0, False
            bars = steps[index].bars if index < count else ()
            if seconds != move.seconds or earliest != move.earliest or bars != move.bars:
                move.seconds, move.earliest, move.bars = seconds, earliest, bars
                changed.append(move)
        return changed

    def _run_alone(self, now: int) -> None:
        for move, time in self.alone(now, barred=True).items():
            move.time = time

    def follow(self, other: "Journey", now: int) -> None:
        """Be no earlier than the other journey, for as long as both take the same steps."""
        floors = []
        for move, twin in zip(self.moves, other.moves, strict=False):
            places = [step.place for j in (self, other) for step in j.steps[move.index : move.index + 1]]
            if twin.time >= NEVER or len(places) < 2 or places[0] != places[1]:
                break
            floors.append((move, move.earliest))
            move.earliest = max(move.earliest, twin.time)
        self._run_alone(now)
        for move, earliest in floors:
            move.earliest = earliest

    def alone(self, now: int, *, barred: bool = False) -> dict[Move, int]:
        """The time of each move that is left, if no other journey were in the way."""
        times: dict[Move, int] = {}
        move = self.next
        while move:
            before = move.previous
            time = max(move.earliest, now)
            if before:
                time = max(time, times.get(before, before.time) + move.seconds)
            if move.next is None or not move.next.rigid:
                times[move] = move.unbarred(time) if barred and move.bars else time
                move = move.next
                continue
            stretch = list(move.stretch())
            while True:
                start, offset = time, -move.seconds
                for member in stretch:
                    offset += member.seconds
                    least = max(time + offset, member.earliest)
                    times[member] = least = member.unbarred(least) if barred and member.bars else least
                    time = least - offset
                if time == start or time > NEVER // 2:
                    break
            move = stretch[-1].next
        return times

    def loosen(self) -> None:
        """Once on its way, a journey may wait at the end of any step before the next place to wait."""
        move = self.next
        while move and move.rigid:
            move.rigid = False
            move = move.next

    @property
    def moves(self) -> list[Move]:
        """The moves that are still to make."""
        return self._moves[self.entered - self._first :]

    @property
    def next(self) -> Move | None:
        offset = self.entered - self._first
        return self._moves[offset] if offset < len(self._moves) else None

    @property
    def holds(self) -> list[Hold]:
        """The holds that are not over, in order of their start."""
        return [hold for hold in self._holds if not hold.end.made]

    @property
    def since(self) -> int:
        """When the present step was entered."""
        return self._moves[self.entered - 1 - self._first].time if self.entered else 0

    @property
    def stuck(self) -> bool:
        """Whether a move that it needs to make is never going to happen."""
        last = self._moves[-1].previous if self.stranded else self._moves[-1]
        return last is not None and last.time > NEVER // 2

    @property
    def cost(self) -> float:
        """The weighted seconds of delay that are still to come."""
        return sum([move.weight * (move.time - move.due) for move in self.moves if move.weight])

    def step_before(self, move: Move) -> Step:
        """The step in which the journey waits for this move. For its entry, the first."""
        return self.steps[max(0, move.index - 1)]

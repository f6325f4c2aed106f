"""Warnings of disruptions that touch no train as timetabled, which are most often slips."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from scenarios.clock import clock
from scenarios.disruptions import AnyDisruption, Breakdown, BreakdownAt, Closure, Delay, Slow, describe
from scenarios.places import Gazetteer
from scenarios.scenario import Scenario

Span = tuple[int, int]  # The first and the last second.


def untouched(scenario: Scenario) -> list[str]:
    """A warning for each, with the reason. A train that runs late may still meet it."""
    day, places = _Day(scenario), Gazetteer(scenario.network)
    return [
        f"{_title(disruption, places)} touches no train as timetabled: {why}."
        for disruption in scenario.disruptions
        if (why := day.why_untouched(disruption))
    ]


def overlaps(first: int, end: int, start: int | None, until: int | None) -> bool:
    """Whether two intervals meet. Each excludes its end."""
    return (start is None or start < end) and (until is None or first < until)


def missed(spans: Sequence[Span], start: int | None, verb: str) -> str:
    """When trains do come, given that none does in the interval from `start`. Nothing if none ever does."""
    if not spans:
        return ""
    before = [last for first, last in spans if start is not None and first < start]
    after = [first for first, _ in spans if start is None or first >= start]
    if before and after:
        return f"no trains {verb} between {clock(max(before))} and {clock(min(after))}"
    first, last = clock(min(spans)[0]), clock(max(last for _, last in spans))
    return f"trains {verb} only at {first}" if first == last else f"trains {verb} from {first} to {last}"


class _Day:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def why_untouched(self, disruption: AnyDisruption) -> str:
        match disruption:
            case Slow(blocks=names) | Closure(resources=names):
                return self._at(names, disruption.start, disruption.until, entering=True)
            case BreakdownAt(blocks=names):
                return self._at(names, disruption.start, None, entering=False)
            case Delay(train=train, not_before=int(until)) if until <= self._span(train)[0]:
                return f"it is over before the train starts, at {clock(self._span(train)[0])}"
            case Breakdown(train=train):
                first, last = self._span(train)
                if disruption.start > last:
                    return f"it comes after the train has finished, at {clock(last)}"
                if disruption.until <= first:
                    return f"it is over before the train starts, at {clock(first)}"
        return ""

    def _span(self, train: str) -> Span:
        duty = self._scenario.duty_of[train]
        times = [duty.entry, *(step.due or 0 for step in duty.route)]
        own = [index for index, step in enumerate(duty.route) if step.train == train]
        return times[own[0]], times[own[-1] + 1]

    def _at(self, names: Iterable[str], start: int | None, until: int | None, *, entering: bool) -> str:
        stays = [stay for name in names for stay in self._stays.get(name, ())]
        spans = [(first, first if entering else last) for first, last in stays]
        if any(overlaps(first, last + 1, start, until) for first, last in spans):
            return ""
        return missed(spans, start, "enter it" if entering else "run there") or "no train uses that track"

    @cached_property
    def _stays(self) -> dict[str, list[Span]]:
        """When trains are due in each block, and over each switch."""
        stays, links = defaultdict(list), self._scenario.network.links
        for duty in self._scenario.duties:
            entered, before = duty.entry, ""
            for step in duty.route:
                stays[step.block].append((entered, step.due or 0))
                for switch in link.switches if (link := links.get((before, step.block))) else ():
                    stays[switch].append((entered, entered))
                entered, before = step.due or 0, step.block
        return stays


def _title(disruption: AnyDisruption, places: Gazetteer) -> str:
    if name := getattr(disruption, "name", ""):
        return f"The disruption {name!r}"
    match disruption:
        case BreakdownAt(blocks=names):
            return f"The breakdown {places.where(names)}"
        case Slow(blocks=names):
            return f"The slow running {places.where(names)}"
        case Closure(resources=names):
            return f"The closure {places.after_noun(names)}"
    return f"The {describe(disruption)}"  # type: ignore[arg-type]

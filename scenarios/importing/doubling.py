"""Which lines are double although no trains meet on them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from enum import Enum

from scenarios.files.layout.parts import Line
from scenarios.importing.itineraries import Itinerary
from scenarios.importing.junctions import Pair
from scenarios.importing.line_use import LineUse

REGULAR = 3  # Meets on a line. One or two may be at a loop that the timetable does not list.
FREQUENT = 4  # Trains an hour each way. Lines that are single throughout seldom have as many.
MARGIN = 90  # Seconds that a planner leaves on single track before a train comes the other way.
SUSTAINED = 8  # Trains in turn. Fewer may be a bunch, after which a single line recovers.
SAME_TRAFFIC = 0.75  # The share of a line's trains that run on to the next. A branch has fewer.
SHORT = 600  # Seconds. To leave so little single between double lines saves little, and costs much.
# On double track, two trains an hour each way meet every 15 minutes, or up to 30 if they are unevenly spaced.
LONGEST_GAP, TWICE_HOURLY = 1800, 2
# On double track most meets are on the open line. So crossings in stations are planned if there are more than
# this for each such meet and each double end, or if this share of the trains cross in one station.
CHANCE_CROSSINGS = 0.5


class Verdict(Enum):
    MEETS = "Double track, certain, as trains meet there regularly"
    FEW_MEETS = "Double track, likely, though its few meets may be at a loop that is not listed"
    FULL = "Double track, likely, as one track would be too full"
    BETWEEN = "Double track, likely, as it is short and lies between double lines with the same trains"
    BESIDE = "Double track, a guess, as it continues a double line with the same trains"
    LOOPS = "Single track, likely, as trains cross in its stations"
    UNTOLD = "Single track, a guess, as no trains meet there"


DOUBLED = Verdict.FULL, Verdict.BETWEEN, Verdict.BESIDE


def verdicts(
    lines: Mapping[Pair, Line],
    uses: Mapping[Pair, LineUse],
    itineraries: Sequence[Itinerary],
    stated: Collection[Pair],
) -> dict[Pair, Verdict]:
    """For each line that is run both ways and whose tracks are not stated. `lines` have the fewest tracks."""
    found: dict[Pair, Verdict] = {}
    double = {pair for pair in stated if len(lines[pair].tracks) > 1}
    single = set[Pair]()
    for pair, use in uses.items():
        if pair in stated or not use.is_two_way:
            continue
        if use.meets >= REGULAR:
            found[pair] = Verdict.MEETS
            double.add(pair)
        elif use.hourly >= FREQUENT and use.fullness(MARGIN, SUSTAINED) >= 1:
            found[pair] = Verdict.FULL
            double.add(pair)
        else:
            single.add(pair)
    onward = _onward(uses, itineraries)
    for stretch in _groups(single, onward):
        beside = [other for pair in stretch for other in onward[pair] if other in double]
        meets = sum(uses[pair].meets for pair in (*stretch, *_reached(beside, double, onward)))
        verdict = _verdict([uses[pair] for pair in stretch], len(beside), meets)
        for pair in stretch:
            found[pair] = Verdict.FEW_MEETS if len(lines[pair].tracks) > 1 else verdict
    return {pair: found[pair] for pair in lines if pair in found}


def _verdict(stretch: Sequence[LineUse], double_ends: int, meets: int) -> Verdict:
    """`meets` are those on the open line, in the stretch and on the double lines that it continues."""
    seconds, hourly = sum(use.seconds for use in stretch), min(use.hourly for use in stretch)
    crossings = len({crossing for use in stretch for crossing in use.crossings})
    by_chance = crossings <= CHANCE_CROSSINGS * meets * double_ends and not _has_loop(stretch)
    by_chance |= hourly >= FREQUENT
    if double_ends > 1 and seconds <= SHORT and by_chance:
        return Verdict.BETWEEN
    # Beyond the last meet nothing shows that the second track goes on, so that takes more trains.
    enough = double_ends > 1 or hourly >= TWICE_HOURLY
    if double_ends and enough and seconds <= LONGEST_GAP and by_chance:
        return Verdict.BESIDE
    return Verdict.LOOPS if crossings and sum(use.meets for use in stretch) < REGULAR else Verdict.UNTOLD


def _has_loop(stretch: Sequence[LineUse]) -> bool:
    """Whether most trains cross in one station within the stretch."""
    sides = Counter(crossing for use in stretch for crossing in use.crossings)
    within = Counter(next(iter(crossing)).station for crossing, lines in sides.items() if lines > 1)
    each_way = min(len(use.passages) for use in stretch) / 2
    return max(within.values(), default=0) > CHANCE_CROSSINGS * each_way


def _onward(uses: Mapping[Pair, LineUse], itineraries: Sequence[Itinerary]) -> dict[Pair, list[Pair]]:
    """For each line, the lines next to it that have much the same trains."""
    through: Counter[frozenset[Pair]] = Counter()
    for itinerary in itineraries:
        stations = [halt.station for halt in itinerary.halts]
        for a, b, c in zip(stations, stations[1:], stations[2:], strict=False):
            if a != c:
                through[frozenset((frozenset((a, b)), frozenset((b, c))))] += 1
    onward = defaultdict(list)
    for (one, other), trains in through.items():
        if trains >= SAME_TRAFFIC * max(len(uses[one].passages), len(uses[other].passages)):
            onward[one].append(other)
            onward[other].append(one)
    return onward


def _reached(
    starts: Sequence[Pair], within: Collection[Pair], onward: Mapping[Pair, list[Pair]]
) -> set[Pair]:
    reached, ahead = set[Pair](), list(starts)
    while ahead:
        if (pair := ahead.pop()) in within and pair not in reached:
            reached.add(pair)
            ahead += onward[pair]
    return reached


def _groups(lines: Collection[Pair], onward: Mapping[Pair, list[Pair]]) -> Iterator[set[Pair]]:
    left = set(lines)
    while left:
        yield (group := _reached([next(iter(left))], left, onward))
        left -= group

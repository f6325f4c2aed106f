"""Random lines with a blockage, and trains both ways that can be turned."""

import random
from dataclasses import replace
from itertools import product

from scenarios import Breakdown, BreakdownAt, Closure, Connection, Delay, Measure
from scenarios.files import loads
from scenarios.files.changes import Changes
from scenarios.stated import objections


def random_line(seed, *, most_stations=6, most_trains=4):
    """One blockage of known length, and nothing else wrong. `most_trains` is for each way."""
    rng = random.Random(f"line/{seed}")
    stations = list("ABCDEFGH"[: rng.randint(3, most_stations)])
    tracks, run = rng.choice(["double", "double", "double", "single"]), rng.randint(3, 8)
    trains = []
    for way, names in (("down", stations), ("up", stations[::-1])):
        time = 420 + rng.randrange(20)
        for number in range(rng.randint(1, most_trains)):
            stops = [name for name in names[1:-1] if rng.random() < 0.85]
            weight, name = rng.choice([1, 1, 2]), f"{way}{number}"
            trains.append(_train(name, time, [names[0], *stops, names[-1]], f"weight: {weight}"))
            if len(trains) < 2 * most_trains - 1 and rng.random() < 0.25:
                back = time + (run + 1) * len(names) + rng.randint(3, 15)
                trains.append(_train(f"{name}-back", back, names[::-1], f"continues: {name}"))
            time += rng.randint(10, 30)
    at, start = rng.randrange(len(stations) - 1), 415 + rng.randrange(30)
    return loads(f"""
        format: 1
        name: line-{seed}
        wait_at: {rng.choice(["stations", "stations", "signals"])}
        stations: [{", ".join(stations)}]
        lines: [{{between: [{", ".join(stations)}], tracks: {tracks}, run: {run}}}]
        trains: [{", ".join(trains)}]
        disruptions:
          - {{closure: {stations[at]}-{stations[at + 1]}, from: {_clock(start)},
             until: {_clock(start + rng.choice([20, 45, 90, 150]))}}}
    """)


def _train(name, time, stations, more):
    calls = [f"{{at: {stations[0]}, departure: {_clock(time)}}}"]
    calls += [f"{{at: {station}, stop: 1}}" for station in stations[1:-1]]
    return f"{{name: {name}, {more}, calls: [{', '.join(calls)}, {stations[-1]}]}}"


def _clock(minutes):
    return f"{minutes // 60}:{minutes % 60:02}"


def stops(scenario, train):
    blocks = scenario.network.blocks
    return [blocks[step.block].station for step in scenario.trains[train].steps if step.call == "stop"]


def single_measures(scenario, train):
    """Each that would be accepted for the train, were it the only one."""
    measures = [Measure(train), *(Measure(train, at) for at in stops(scenario, train)[1:])]
    measures += (Measure(train, *turn) for turn in product(stops(scenario, train), scenario.trains))
    return [measure for measure in measures if not objections(scenario, [measure])]


def every_set(scenario):
    """Of at most one measure for each train."""
    options = [[None, *single_measures(scenario, train)] for train in scenario.trains]
    sets = (tuple(filter(None, choice)) for choice in product(*options))
    return (measures for measures in sets if not objections(scenario, measures))


def eventful_line(seed):
    """With stated measures, connections, single-line working, and more that goes wrong."""
    rng, scenario = random.Random(f"events/{seed}"), random_line(seed)
    closure, names = scenario.disruptions[0], list(scenario.trains)
    one_track = tuple(block for block in closure.resources if "/1/" in block)
    if one_track != closure.resources and rng.random() < 0.5:
        closure = Closure(one_track, closure.start, closure.until, single_line=True)
    news = {"known_at": rng.choice([None, None, 0]), "estimate": rng.choice([None, None, 600, 9000])}
    disruptions = [replace(closure, until=rng.choice([closure.until] * 5 + [None]), **news)]
    for _ in range(rng.randint(0, 2)):
        train, seconds, start = rng.choice(names), rng.choice([120, 900, 4000]), 25200 + rng.randrange(3600)
        block = rng.choice(scenario.trains[train].steps).block
        kinds = [Delay(train, seconds), Delay(train, seconds, rng.choice(stops(scenario, train)))]
        disruptions.append(
            rng.choice([*kinds, Breakdown(train, seconds, start), BreakdownAt((block,), seconds, start)])
        )
    measures, connections = [], []
    for train in rng.sample(names, rng.choice([0, 0, 1, 2])):
        if not objections(scenario, more := [*measures, rng.choice(single_measures(scenario, train))]):
            measures = more
    for first, second in dict.fromkeys(tuple(rng.sample(names, 2)) for _ in range(rng.randint(0, 8))):
        if shared := sorted(set(stops(scenario, first)[1:]) & set(stops(scenario, second)[:-1])):
            connections.append(Connection(first, second, rng.choice(shared), 120, rng.choice([0, 300, 1800])))
    connections = [each for each in connections if not Changes(scenario).objections(each)]
    return replace(
        scenario, disruptions=tuple(disruptions), measures=tuple(measures), connections=tuple(connections)
    )

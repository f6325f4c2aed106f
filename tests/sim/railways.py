"""Small random railways: any tree of stations, perhaps with a ring, and any kind of disruption."""

import random
from itertools import pairwise

from scenarios import Breakdown, Closure, Delay, Scenario, Slow
from scenarios.network import Block, Link, Network
from scenarios.timetable import Step, Train


def random_scenario(seed):
    rng = random.Random(seed)
    network = _network(rng)
    trains = {}
    for number in range(rng.randint(2, 7)):
        trains.update(_duty(rng, network, f"T{number}"))
    release, wait_at = rng.choice([1, 30, 60]), rng.choice(["stations"] * 3 + ["signals"])
    disruptions = tuple(_disruption(rng, network, trains) for _ in range(rng.randint(0, 4)))
    return Scenario(f"random-{seed}", network, trains, disruptions, release, wait_at)


def _network(rng):
    blocks, links, tracks = {}, {}, {}
    priced = rng.random() < 0.4

    def connect(one, one_end, other, other_end, switches, both):
        for move in [(one, one_end, other, other_end), (other, other_end, one, one_end)][: 1 + both]:
            seconds = rng.choice([20, 60, 90]) if priced and rng.random() < 0.9 else None
            links[move[0], move[2]] = Link(*move, switches, rng.random() < 0.8, seconds)

    stations = [f"S{number}" for number in range(rng.randint(2, 5))]
    for station in stations:
        kinds = ["platform", *rng.choices(["platform", "track", "yard"], [6, 2, 1], k=rng.randint(0, 2))]
        tracks[station] = [f"{station}/{number}" for number in range(len(kinds))]
        blocks.update(
            {name: Block(name, station, kind) for name, kind in zip(tracks[station], kinds, strict=True)}
        )
    lines = [(stations[max(0, i - rng.choice([1, 1, 2]))], stations[i]) for i in range(1, len(stations))]
    if len(stations) > 2 and rng.random() < 0.3:
        lines.append((stations[-1], stations[0]))
    for west, east in lines:
        count = rng.choice([1, 1, 2])
        for track in range(count):
            both = count == 1 or rng.random() < 0.5
            line = [f"{west}-{east}/{track}/{number}" for number in range(rng.randint(1, 3))]
            blocks.update({name: Block(name) for name in line})
            moves = [(one, other, ()) for one, other in pairwise(line)]
            moves += [(t, line[0], _switches(rng, f"{west}#B")) for t in tracks[west]]
            moves += [(line[-1], t, _switches(rng, f"{east}#A")) for t in tracks[east]]
            for one, other, switches in moves:
                move = (other, "A", one, "B") if track else (one, "B", other, "A")
                connect(*move, switches, both)
    return Network(blocks, links)


def _switches(rng, throat):
    return tuple(f"{throat}{number}" for number in range(3) if rng.random() < 0.4)


def _duty(rng, network, name):
    block = rng.choice([b.name for b in network.blocks.values() if b.station or rng.random() < 0.2])
    entered_by, time, before, trains = None, rng.randrange(0, 1200), "", {}
    for part in range(rng.choice([1, 1, 1, 2, 3])):
        steps, stations_left = [], rng.randint(2, 4)
        while True:
            kind, seconds = network.blocks[block].kind, rng.choice([0, 30, 60, 60, 120])
            stations_left -= kind != "line"
            call = "" if kind == "line" else rng.choice(["stop", "stop", "pass", ""])
            onward = [link for link in network.links_from[block] if link.leaves_by != entered_by]
            if call == "stop" and (not onward or rng.random() < 0.15):
                onward = network.links_from[block]
            arrival = time if not steps and not before else None
            time += seconds + (rng.choice([0, 0, 60]) if call else 0)
            departure = time if call and rng.random() < 0.7 else None
            steps.append(
                Step(block, seconds, call, arrival, departure, rng.choice([0, 1, 1, 2.5]) if call else 0)
            )
            if not onward or stations_left == 0:
                break
            link = rng.choice(onward)
            block, entered_by = link.target, link.enters_by
        train = Train(f"{name}{'abc'[part]}", tuple(steps), "", rng.choice([1, 1, 2]), before)
        trains[train.name], before = train, train.name
    return trains


def _disruption(rng, network, trains):
    train, start = rng.choice(list(trains.values())), rng.randrange(0, 1500)
    seconds = rng.choice([30, 200, 600, 1500])
    news = {
        "known_at": rng.choice([None, None, None, 0, rng.randrange(2400)]),
        "estimate": rng.choice([None, None, None, 100, 900]),
    }
    interval = rng.choice([None, start, start]), rng.choice([None, start + seconds, start + seconds])
    used = [step.block for step in train.steps]
    match rng.choice(["delay", "delay at", "breakdown", "slow", "closure", "closure"]):
        case "delay":
            return Delay(train.name, seconds, **news)
        case "delay at":
            return Delay(train.name, seconds, network.blocks[rng.choice(used)].station, **news)
        case "breakdown":
            return Breakdown(train.name, seconds, start, **news)
        case "slow":
            return Slow(tuple(dict.fromkeys(rng.choices(used, k=2))), rng.choice([1.5, 4]), *interval, **news)
    places = rng.choices(used * 3 + sorted(network.switches), k=rng.choice([1, 1, 2]))
    return Closure(tuple(dict.fromkeys(places)), *interval, **news)

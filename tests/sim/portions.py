"""Random junctions at which trains divide and join."""

import random

import sim
from scenarios.files import loads
from tests.sim.lines import _clock
from tests.sim.properties import faults_of, options_of, try_seeds

TRUNK, BRANCHES = ["A", "B", "J"], (["J", "N1", "N2"], ["J", "S1", "S2"])


def random_junction(seed):
    """A train runs out and divides at J. Its portions come back and join there, or some do."""
    rng = random.Random(f"junction/{seed}")
    run, trains, names, time = rng.randint(3, 7), [], [], 420

    def add(name, stations, start, *more):
        calls = [f"{{at: {at}, departure: {_clock(start + n * (run + 2))}}}" for n, at in enumerate(stations)]
        calls = [call.replace("}", f", stop: {rng.choice([0, 1, 2])}}}") for call in calls]
        trains.append(f"{{{', '.join([f'name: {name}', *more])}, calls: [{', '.join(calls)}]}}")
        names.append(name)
        return start + (len(stations) - 1) * (run + 2)

    for n in range(rng.randint(1, 4)):
        (own, other), through = rng.sample(BRANCHES, 2), rng.random() < 0.5
        there = time + 2 * (run + 2)
        if through:
            add(f"out{n}", TRUNK + own[1:], time)
        else:
            add(f"trunk{n}", TRUNK, time)
            add(f"out{n}", own, there + 3, f"continues: trunk{n}")
        host = f"out{n}" if through else f"trunk{n}"
        back = add(f"rear{n}", other, there + rng.randint(1, 6), f"divides_from: {host}") + rng.randint(4, 20)
        if rng.random() < 0.8:
            stock = [f"continues: {name}{n}" for name in rng.sample(["out", "rear"], 1) if name == "out"]
            add(f"home{n}", own[::-1] + TRUNK[1::-1], back + 4, *stock)
            add(f"in{n}", other[::-1], back, f"joins: home{n}", *[f"continues: rear{n}"] * rng.randint(0, 1))
        if rng.random() < 0.5:
            add(
                f"local{n}",
                (TRUNK + rng.choice(BRANCHES)[1:])[:: rng.choice([1, -1])],
                time + rng.randrange(40),
            )
        time += rng.randint(15, 50)
    disruptions = []
    for _ in range(rng.randint(0, 4)):
        start, train = rng.randint(420, time + 40), rng.choice(names)
        place = rng.choice(["A-B", "B-J", "J-N1", "J-S1", "S1-S2", "J/1", "J/2"])
        until = rng.choice([f", until: {_clock(start + rng.randint(5, 70))}"] * 5 + [""])
        disruptions += rng.sample(
            [
                f"delay: {rng.randint(2, 60)}, train: {train}",
                f"breakdown: {rng.randint(5, 60)}, at: {place}, from: {_clock(start)}",
                f"closure: {place}, from: {_clock(start)}{until}",
            ],
            1,
        )
    measure = rng.choice([""] * 5 + [f"{{cancel: {rng.choice(names)}}}"])
    lines = (
        f"{{between: {row}, tracks: {rng.choice(['single', 'double'])}, run: {run}}}"
        for row in (TRUNK, *BRANCHES)
    )
    return loads(f"""
        format: 1
        wait_at: {rng.choice(["stations", "stations", "signals"])}
        stations: {{A: , B: , J: {{tracks: {rng.randint(2, 4)}}}, N1: , N2: , S1: , S2: }}
        lines: [{", ".join(lines)}]
        trains: [{", ".join(trains)}]
        disruptions: [{", ".join(f"{{{each}}}" for each in disruptions)}]
        measures: [{measure}]
    """)


def safe_with_portions(seed):
    options = {**options_of(seed), "cancel": seed % 4 == 0, "hindsight": seed % 11 == 0, "effort": 0.2}
    return faults_of(sim.simulate(random_junction(seed), **options))


if __name__ == "__main__":
    try_seeds([safe_with_portions], globals())

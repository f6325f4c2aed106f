"""Made-up records of running, in spring.csv and autumn.csv, for trying `import observed` and `validate`.

No train ever ran so. turnout itself simulates each day, so these records flatter it.
"""

import csv
from collections.abc import Iterator
from datetime import date, timedelta

import turnout

DAYS = 7
COLUMNS = ["date", "train", "station", "arrival", "departure", "actual_arrival", "actual_departure"]

railway = turnout.load("single-track").disrupted_by([])
railway = railway.with_disruptions(
    "random_delay: {share: 0.5, mean: 6}",  # Late entries, of which a validation is told.
    "random_delay: {share: 0.1, mean: 2, where: stops}",  # Long stops, of which it is not.
)


def calls(day: date) -> Iterator[list[str]]:
    run = turnout.simulate(railway, solver="fcfs", seed=day.toordinal())
    table = run.timetable.fillna("")
    for call in table.to_dict("records"):
        times = [call["planned_arrival"], call["planned_departure"], call["arrival"], call["departure"]]
        if not times[0]:  # An arrival at its first call says that a train enters from outside.
            times[0], times[2] = times[1], times[3]
        yield [day.isoformat(), call["train"], call["station"], *(time[:5] for time in times)]


for name, first in (("spring.csv", date(2025, 4, 1)), ("autumn.csv", date(2025, 10, 1))):
    rows = [row for number in range(DAYS) for row in calls(first + timedelta(number))]
    with open(name, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([COLUMNS, *rows])
    print(f"{name}: {len(rows)} made-up calls on {DAYS} days")

"""How delays spread on a single line as its trains run closer together."""

from statistics import mean

import turnout


def railway(headway: int) -> turnout.Scenario:
    """Eight trains each way, `headway` minutes apart, that cross at Birch."""
    stations = ["Alder", "Birch", "Cedar"]
    trains = [
        {
            "name": name,
            "every": headway,
            "count": 8,
            "stop": 1,
            "calls": [
                {"at": first, "departure": "7:00"},
                {"at": "Birch", "departure": "7:10"},
                {"at": last, "arrival": "7:18"},
            ],
        }
        for name, first, last in [("down", "Alder", "Cedar"), ("up", "Cedar", "Alder")]
    ]
    line = {"between": stations, "tracks": "single", "run": 8}
    return turnout.load({"stations": stations, "lines": [line], "trains": trains})


print("Weighted minutes, as the mean of 10 days")
print("headway  unavoidable  additional")
for headway in 20, 25, 30, 40:
    scenario = railway(headway).with_disruptions("random_delay: {share: 0.3, mean: 6}")
    days = [turnout.simulate(scenario, replication=day).summary for day in range(10)]
    unavoidable = mean(day.unavoidable_delay for day in days)
    additional = mean(day.additional_delay for day in days)
    print(f"{headway:7}  {unavoidable:11.1f}  {additional:10.1f}")

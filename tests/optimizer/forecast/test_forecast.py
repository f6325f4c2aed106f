"""The live plan: duties enter it, its times follow the news, and the trains are told."""

from optimizer.forecast.forecast import Layout
from optimizer.forecast.published import Published
from optimizer.forecast.swaps import Swap
from optimizer.loop.repair import Repair
from optimizer.plan.arrays import TICK
from scenarios import Delay
from tests.optimizer.forecast.live import admitted, blocks, minutes

LINE = "P-Q/1/1"
OPPOSED = """
    stations: [P, Q]
    lines: [{between: [P, Q], tracks: single, run: 7}]
    trains:
      - {name: east, calls: [{at: P, departure: 0:10}, Q]}
      - {name: west, weight: 2, calls: [{at: Q, departure: 0:13}, P]}
"""
EAST_FIRST = {"east": [10, 10, 17, 17], "west": [13, 18, 25, 25]}
WEST_FIRST = {"east": [10, 21, 28, 28], "west": [13, 13, 20, 20]}


def lay(forecast, times):
    layouts = {
        name: Layout(forecast.journeys[name].route, 0, [minute * 60 * TICK for minute in own])
        for name, own in times.items()
    }
    return forecast.lay(layouts)


def tell(forecast, minute, disruption):
    forecast.traffic.conditions.add(disruption)
    forecast.catch_up(minute * 60, [], [disruption])


def publish(forecast, published):
    entries = [(j, forecast.traffic.duty(name).entry) for name, j in forecast.journeys.items()]
    return published.update(forecast.now, entries)


def test_a_newcomer_gives_way_whatever_its_weight():
    assert minutes(admitted(OPPOSED, "east", "west")) == EAST_FIRST
    assert minutes(admitted(OPPOSED, "west", "east")) == WEST_FIRST


def test_a_newcomer_takes_a_gap_ahead_of_those_in_the_plan():
    # `east` has released the line at 18, just in time.
    forecast = admitted(OPPOSED.replace("0:13", "0:18"), "west", "east")
    assert minutes(forecast) == {"east": [10, 10, 17, 17], "west": [18, 18, 25, 25]}


def test_a_wait_has_its_cause_and_its_cost():
    journeys = admitted(OPPOSED, "east", "west").journeys
    (wait,) = journeys["west"].waits
    assert (wait.ready, wait.time, wait.resource, wait.other) == (13 * 60, 18 * 60, LINE, "east")
    assert (journeys["east"].cost, journeys["west"].cost) == (0, 2 * 2 * 5 * 60)


def test_a_change_of_order_is_priced_and_undone():
    forecast = admitted(OPPOSED, "east", "west")
    mark = forecast.mark()
    assert lay(forecast, WEST_FIRST) and minutes(forecast) == WEST_FIRST
    assert forecast.gain(mark) == (2 * 2 * 5 - 2 * 11) * 60
    forecast.undo(mark)
    assert minutes(forecast) == EAST_FIRST
    assert (forecast.changed(mark), forecast.gain(mark)) == ([], 0)


def test_orders_that_deadlock_are_refused_and_change_nothing():
    forecast = admitted(OPPOSED.replace("[P, Q]\n", "{P: {tracks: 2}, Q: {tracks: 1}}\n"), "east", "west")
    before = minutes(forecast)
    # `west` would stand in Q's only track until `east`, which needs that track, has left the line.
    assert not lay(forecast, EAST_FIRST)
    assert minutes(forecast) == before == {"east": [10, 10, 17, 17], "west": [18, 18, 25, 25]}


def test_news_moves_the_times_and_holds_the_orders():
    forecast = admitted(OPPOSED, "east", "west")
    tell(forecast, 5, late := Delay("east", 30 * 60))
    assert minutes(forecast) == {"east": [40, 40, 47, 47], "west": [13, 48, 55, 55]}
    forecast.traffic.conditions.remove(late)
    tell(forecast, 6, Delay("east", 2 * 60))
    assert minutes(forecast) == {"east": [12, 12, 19, 19], "west": [13, 20, 27, 27]}


def test_a_train_that_is_overdue_is_expected_now():
    forecast = admitted(OPPOSED, "east", "west")
    forecast.moved("east", 10 * 60)
    forecast.catch_up(12 * 60, ["east"], [])
    assert minutes(forecast) == {"east": [12, 19, 19], "west": [13, 20, 27, 27]}


def test_a_duty_that_has_left_holds_its_line_until_the_release():
    forecast = admitted(OPPOSED.replace("0:13", "0:17"), "east")
    for minute in EAST_FIRST["east"]:
        forecast.moved("east", minute * 60)
    forecast.catch_up(17 * 60, [], [])
    Repair(forecast).admit("west")
    assert minutes(forecast) == {"west": [17, 18, 25, 25]}


def test_the_published_plan_passes_the_turn_on():
    forecast = admitted(OPPOSED, "east", "west")
    published = Published(forecast.traffic.resources, {}, forecast.traffic.ties)
    assert publish(forecast, published) == []
    assert published.schedules["west"].times == [minute * 60 for minute in EAST_FIRST["west"]]
    assert (published.awaited("east", 1), published.awaited("west", 1)) == (None, (LINE, "east"))
    published.made("east", 0)
    published.made("east", 1)
    assert published.awaited("west", 1) is None


def test_the_trains_know_of_a_change_only_once_it_is_published():
    forecast = admitted(OPPOSED, "east", "west")
    published = Published(forecast.traffic.resources, {}, forecast.traffic.ties)
    publish(forecast, published)
    lay(forecast, WEST_FIRST)
    assert published.awaited("west", 1) == (LINE, "east")
    assert publish(forecast, published) == [Swap(0, "west", "east", LINE)]
    assert (published.awaited("east", 1), published.awaited("west", 1)) == ((LINE, "west"), None)
    assert publish(forecast, published) == []


def test_a_duty_with_no_way_on_is_parked_outside():
    forecast = admitted(OPPOSED, "east", known=["closure: P-Q"])
    assert (blocks(forecast, "east"), forecast.journeys["east"].stranded) == ([], 1)

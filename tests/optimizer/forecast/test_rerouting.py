"""A change of route changes no order."""

from optimizer.forecast.rerouting import detours, reroute, straighten
from tests.optimizer.forecast.live import admitted, blocks, minutes, order

LINE = "P-Q/1/1"


def send(forecast, name, *through):
    """Reroute a duty that has not begun through these blocks. True if that could be done."""
    forecast.widen([name])
    placed, old = forecast.placed[name], forecast.journeys[name].route
    route = [step._replace(block=block) for step, block in zip(old, through, strict=True)]
    path = placed.graph.path(0, route, leaves=not placed.stranded)
    return reroute(forecast, detours(forecast, {name: path}))


def railway(*trains):
    listed = ", ".join(f"{{{train}}}" for train in trains)
    return f"""
        stations: {{P: {{tracks: 2}}, Q: {{tracks: 3}}}}
        lines: [{{between: [P, Q], tracks: single, run: 5}}]
        trains: [{listed}]
    """


# `slow` stands at Q from 15 to 25, and `fast` wants the same platform from 17.
FOLLOWING = railway(
    "name: slow, calls: [{at: P, departure: 0:10, track: 1}, {at: Q, stop: 10, track: 1}]",
    "name: fast, weight: 9, calls: [{at: P, departure: 0:12, track: 2}, {at: Q, track: 1}]",
)


def test_a_train_keeps_its_place_on_what_it_still_uses():
    forecast = admitted(FOLLOWING, "slow", "fast")
    assert minutes(forecast)["fast"] == [12, 21, 26, 26]
    assert send(forecast, "fast", "P/2", LINE, "Q/2")
    # It would be far cheaper to let `fast` take the line first.
    assert minutes(forecast) == {"slow": [10, 10, 15, 25], "fast": [12, 16, 21, 21]}
    assert blocks(forecast, "fast") == ["P/2", LINE, "Q/2"]


def test_undo_restores_the_route():
    forecast = admitted(FOLLOWING, "slow", "fast")
    mark, before = forecast.mark(), minutes(forecast)
    assert send(forecast, "fast", "P/2", LINE, "Q/2")
    forecast.undo(mark)
    assert (minutes(forecast), blocks(forecast, "fast")) == (before, ["P/2", LINE, "Q/1"])


def test_only_a_detour_that_gains_nothing_is_given_up():
    for departure, platform in ("0:12", "Q/2"), ("0:40", "Q/1"):
        forecast = admitted(FOLLOWING.replace("0:12", departure), "slow", "fast")
        assert send(forecast, "fast", "P/2", LINE, "Q/2")
        straighten(forecast, ["fast"])
        assert blocks(forecast, "fast")[-1] == platform


def test_a_frozen_move_is_not_rerouted():
    forecast = admitted(FOLLOWING, "slow", "fast")
    forecast.freeze({"fast": 3})
    assert not send(forecast, "fast", "P/2", LINE, "Q/2")
    assert blocks(forecast, "fast")[-1] == "Q/1"


def test_on_a_new_track_it_takes_a_place_that_is_free_of_deadlock():
    forecast = admitted(
        railway(
            "name: east, calls: [{at: P, departure: 0:10, track: 1}, {at: Q, track: 1}]",
            "name: west, calls: [{at: Q, departure: 0:12, track: 2}, {at: P, track: 2}]",
        ),
        "east",
        "west",
    )
    # `west` is at Q/2 sooner, but cannot leave it until `east` is off the line. So it must come after.
    assert send(forecast, "east", "P/1", LINE, "Q/2")
    assert order(forecast, LINE) == order(forecast, "Q/2") == ["east", "west"]
    assert minutes(forecast) == {"east": [10, 10, 15, 15], "west": [16, 16, 21, 21]}


def test_a_train_that_uses_a_line_twice_keeps_both_places():
    forecast = admitted(
        railway(
            "name: shuttle, calls: [{at: P, departure: 0:10, track: 1}, {at: Q, stop: 10, track: 1},"
            " {at: P, track: 1}]",
            "name: west, calls: [{at: Q, departure: 0:12, track: 2}, {at: P, track: 2}]",
        ),
        "shuttle",
        "west",
    )
    before = minutes(forecast)
    assert send(forecast, "shuttle", "P/1", LINE, "Q/3", LINE, "P/1")
    assert order(forecast, LINE) == ["shuttle", "west", "shuttle"]
    assert minutes(forecast) == before == {"shuttle": [10, 10, 15, 25, 30, 30], "west": [12, 16, 21, 21]}


def test_a_train_that_comes_twice_to_a_new_track_takes_a_place_each_time():
    forecast = admitted(
        railway(
            "name: shuttle, calls: [{at: P, departure: 0:10, track: 1}, {at: Q, stop: 10, track: 1},"
            " {at: P, track: 1}]",
            "name: west, calls: [{at: Q, departure: 0:12, track: 2}, {at: P, stop: 12, track: 2}]",
        ),
        "shuttle",
        "west",
    )
    # `west` stands at P/2 from 21 to 33.
    assert send(forecast, "shuttle", "P/2", LINE, "Q/1", LINE, "P/2")
    assert order(forecast, "P/2") == order(forecast, LINE) == ["shuttle", "west", "shuttle"]
    assert minutes(forecast) == {"shuttle": [10, 10, 15, 29, 34, 34], "west": [12, 16, 21, 33]}


TURNING = railway(
    "name: out, calls: [{at: P, departure: 0:10, track: 1}, {at: Q, track: 1}]",
    "name: home, continues: out, calls: [{at: Q, departure: 0:30}, {at: P, track: 1}]",
    "name: next, calls: [{at: P, departure: 0:17, track: 2}, {at: Q, track: 2}]",
)


def test_a_continuation_leaves_from_the_platform_that_its_stock_is_sent_to():
    forecast = admitted(TURNING, "out", "next")
    before = minutes(forecast)
    assert send(forecast, "out", "P/1", LINE, "Q/3", "Q/3", LINE, "P/1")
    at_q = [(step.train, step.block) for step in forecast.journeys["out"].route[2:4]]
    assert at_q == [("out", "Q/3"), ("home", "Q/3")]
    assert order(forecast, LINE) == ["out", "next", "out"] and minutes(forecast) == before


def test_a_reroute_is_dropped_if_every_place_deadlocks():
    forecast = admitted(TURNING, "out", "next")
    before = minutes(forecast)
    # `next` has the line between the stock's two trips, so it needs Q/2 while the stock would stand there.
    assert not send(forecast, "out", "P/1", LINE, "Q/2", "Q/2", LINE, "P/1")
    assert blocks(forecast, "out")[2:4] == ["Q/1", "Q/1"] and minutes(forecast) == before


def test_a_parked_train_can_be_rerouted_on_its_way_there():
    forecast = admitted(
        """
        stations: [P, Q, R]
        lines: [{between: [P, Q, R], tracks: double, run: 5}]
        trains:
          - {name: out, calls: [{at: P, departure: 0:10}, {at: Q, track: 1}, R]}
          - {name: home, continues: out, calls: [{at: R, departure: 0:40}, Q, P]}
        """,
        "out",
        known=["closure: P-Q/2"],
    )
    old = blocks(forecast, "out")
    assert old[:3] == ["P/1", LINE, "Q/1"] and forecast.journeys["out"].stranded == 1
    assert send(forecast, "out", *old[:2], "Q/2", *old[3:])
    assert blocks(forecast, "out") == [*old[:2], "Q/2", *old[3:]]
    assert minutes(forecast)["out"][:5] == [10, 10, 15, 15, 20] and forecast.journeys["out"].stranded == 1

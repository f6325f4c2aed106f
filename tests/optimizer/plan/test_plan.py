"""The compiled plan, on cases that can be worked out by hand."""

import pytest

from optimizer.plan.arrays import TICK
from optimizer.plan.graphs import LATEST, NEVER, Effect, Hindrance, Link, Step, Term, Waiting
from optimizer.plan.plan import Manner, Plan

GAPS = Manner()
PUSHING = Manner(reach=1000, most_push=1000, push_price=1)


def chain(start, *stays, release=0, weight=1, no_waiting=(), **hindered):
    """A train that is due to enter at `start`, and to stay in each resource for its ticks.

    `at2=[...]` hinders the link into step 2.
    """
    links = [Link(1, 0, start), *(Link(n, ticks) for n, (_, ticks) in enumerate(stays, 2))]
    links[-1] = links[-1]._replace(terms=(Term(start + sum(ticks for _, ticks in stays), weight),))
    links = [link._replace(hindrances=tuple(hindered.get(f"at{link.target}", ()))) for link in links]
    uses = [(), *(((resource, release),) for resource, _ in stays)]
    waiting = [Waiting.IF_CAUGHT if n in no_waiting else Waiting.ANYTIME for n in range(len(uses))]
    return [*(Step(use, (link,), may) for use, link, may in zip(uses, links, waiting, strict=True)), Step()]


def planned(*graphs, manner=GAPS):
    plan = Plan(6)
    for graph in graphs:
        assert plan.fit(plan.add(graph), manner) and plan.retime()
        plan.commit()
    return plan


def times(plan, train):
    return plan.visits(train)["time"].tolist()


def outside(plan, train):
    return int(plan.arrays.trains["first"][train])


def test_a_follower_waits_for_the_release():
    plan = planned(chain(0, (0, 10), (1, 10), release=3), chain(5, (0, 10), (1, 10), release=3))
    assert (times(plan, 1), plan.cost) == ([13, 23, 33], 8)


def test_a_train_takes_a_gap_that_is_just_long_enough():
    others = chain(0, (0, 10)), chain(15, (0, 10))
    assert times(planned(*others, chain(0, (0, 5))), 2) == [10, 15]
    assert times(planned(*others, chain(0, (0, 6))), 2) == [25, 31]


def test_trains_never_swap_resources_in_one_instant():
    plan = planned(chain(0, (0, 10), (1, 10)), chain(0, (1, 10), (0, 10)))
    assert times(plan, 1) == [20, 30, 40]


def test_a_handover_in_one_instant_is_listed_in_order():
    plan = planned(chain(10, (0, 5)), chain(0, (0, 10)))
    assert plan.sequence() == [(0, 1, 1), (10, 1, 2), (10, 0, 1), (15, 0, 2)]


@pytest.mark.parametrize(("weight", "expected"), [(1, [10, 20]), (3, [2, 12])])
def test_a_train_pushes_another_back_only_if_that_pays(weight, expected):
    # Behind, it loses 8. Ahead, the other loses 12.
    assert times(planned(chain(0, (0, 10)), chain(2, (0, 10), weight=weight), manner=PUSHING), 1) == expected


def test_a_push_along_a_stretch_is_paid_for_once():
    stays = (0, 10), (1, 10), (2, 10)
    plan = planned(chain(0, *stays), chain(2, *stays, weight=2), manner=PUSHING)
    assert (times(plan, 0), plan.cost) == ([12, 22, 32, 42], 12)


def test_the_cheaper_branch_is_taken():
    def train(price):
        end = Link(3, 10, terms=(Term(10, 1),))
        return [
            Step(links=(Link(1, 0, 0), Link(2, 0, 0, price=price))),
            *(Step(((resource, 0),), (end,)) for resource in (0, 1)),
            Step(),
        ]

    assert planned(chain(0, (0, 7)), train(price=5)).cost == 5
    assert planned(chain(0, (0, 7)), train(price=9)).cost == 7


def test_a_wait_that_is_not_allowed_moves_back_to_where_it_is():
    blocker = chain(0, (2, 50))
    assert times(planned(blocker, chain(0, (0, 5), (1, 10), (2, 5))), 1) == [0, 5, 50, 55]
    assert times(planned(blocker, chain(0, (0, 5), (1, 10), (2, 5), no_waiting=[2])), 1) == [0, 40, 50, 55]


def test_it_moves_forward_again_when_the_cause_goes():
    plan = planned(chain(0, (2, 50)), chain(0, (0, 5), (1, 10), (2, 5), no_waiting=[2]))
    plan.take_out(outside(plan, 0))
    assert plan.retime() and (times(plan, 1), plan.cost) == ([0, 5, 15, 20], 0)


@pytest.mark.parametrize(
    ("hindrance", "expected"),
    [
        (Hindrance(5, 30), 30),
        (Hindrance(11, 30), 10),
        (Hindrance(0, 10), 10),
        (Hindrance(4, 24, Effect.HALTED), 30),
        (Hindrance(0, 1, Effect.SLOW, 2.55), 26),
        (Hindrance(1, 99, Effect.SLOW, 2.55), 10),
        (Hindrance(0, 0, Effect.DELAYED, 7), 17),
    ],
)
def test_hindrances(hindrance, expected):
    assert times(planned(chain(0, (0, 10), (1, 1), at2=[hindrance])), 0)[1] == expected


def test_no_way_is_found_through_a_lasting_closure_or_past_a_latest_time():
    plan = planned(chain(0, (0, 10)))
    assert not plan.fit(plan.add(chain(0, (1, 10), (2, 1), at2=[Hindrance(5, NEVER)])), PUSHING)
    urgent = chain(2, (0, 10))
    urgent[0] = Step(links=(Link(1, 0, 2, latest=9),))
    assert not plan.fit(plan.add(urgent), GAPS)
    assert plan.fit(2, PUSHING) and times(plan, 0) == [12, 22]


def test_undo_brings_back_routes_orders_and_cost():
    plan = planned(chain(0, (0, 10)), chain(2, (0, 10), weight=3))
    before = plan.sequence(), plan.cost
    plan.take_out(outside(plan, 1))
    assert plan.fit(1, PUSHING) and plan.retime() and plan.cost == 12
    plan.undo()
    assert (plan.sequence(), plan.cost) == before == ([(0, 0, 1), (10, 0, 2), (10, 1, 1), (20, 1, 2)], 24)


def test_a_gap_in_the_middle_keeps_the_rest_of_the_route():
    plan = planned(chain(0, (0, 10), (1, 10), (2, 10)), chain(12, (1, 10)))
    first = outside(plan, 0)
    plan.take_out(first + 1, first + 3)
    plan.take_out(outside(plan, 1))
    assert plan.fit(1, GAPS) and not plan.fit(0, GAPS)
    assert plan.fit(0, Manner(daring=True)) and times(plan, 0) == [0, 22, 32, 42]


def test_orders_that_deadlock_are_refused():
    plan = Plan(2)
    for graph in chain(0, (0, 10), (1, 10)), chain(0, (1, 10), (0, 10)):
        plan.add(graph)
    plan.lay(range(6), [0, 10 * TICK, 20 * TICK] * 2)
    assert not plan.retime(lenient=True)


def test_a_copy_is_independent():
    plan = planned(chain(0, (0, 10)))
    twin = plan.copy()
    assert twin.fit(twin.add(chain(0, (0, 10))), Manner(LATEST)) and (twin.cost, plan.cost) == (10, 0)


def test_a_change_costs_work_only_near_it():
    def work_of_one_more(count):
        plan = planned(*(chain(100 * n, (0, 10), (1, 10)) for n in range(count)))
        before = plan.work
        assert plan.fit(plan.add(chain(505, (0, 10), (1, 10))), PUSHING)
        return plan.work - before

    assert work_of_one_more(200) == work_of_one_more(10)

"""The routing search against brute force, and its limits."""

from collections import Counter

import pytest

from optimizer.routing.team import Team
from tests.optimizer.plan.graphs import cost_of_plan, least_cost, plan_of, random_graphs


@pytest.mark.parametrize("batch", range(3))
def test_it_equals_brute_force(batch):
    kinds = Counter()
    for seed in range(50 * batch, 50 * batch + 50):
        graphs = random_graphs(seed)
        least = least_cost(graphs, most=600)
        if least != "too many":
            plan = Team(plan_of(graphs), work=30_000 if least is None else 300_000).run()
            assert (plan and plan.cost) == (plan and cost_of_plan(graphs, plan)) == least, seed
            kinds[least is None] += 1
    assert kinds[True] >= 3 and kinds[False] >= 25


def busy_graphs():
    """Many trains, without the limits that could leave them no plan."""

    def unlimited(step):
        return step._replace(links=tuple(link._replace(latest=10**6) for link in step.links))

    graphs = [graph for seed in range(10) for graph in random_graphs(seed) if not graph[-1].uses]
    return [[unlimited(step) for step in graph] for graph in graphs]


@pytest.mark.parametrize("workers", [1, 3])
def test_a_seed_and_a_limit_on_work_repeat(workers):
    def search(seed):
        return Team(plan_of(busy_graphs()), work=100_000, workers=workers, seed=seed).run().sequence()

    assert search(1) == search(1) != search(2)


def test_progress_falls_to_the_cost_of_the_plan():
    costs = []
    first = Team(plan_of(busy_graphs()), work=1).run()
    plan = Team(plan_of(busy_graphs()), work=300_000).run(lambda _, cost: costs.append(cost))
    assert costs == sorted(costs, reverse=True) and costs[-1] == plan.cost < first.cost


def test_ctrl_c_gives_the_best_plan_so_far():
    def interrupt(_, cost):
        raise KeyboardInterrupt

    team = Team(plan_of(busy_graphs()), seconds=3600, workers=2)
    plan = team.run(interrupt)
    assert (
        team.interrupted
        and plan.cost > 0
        and {train for _, train, _ in plan.sequence()} == set(range(len(busy_graphs())))
    )

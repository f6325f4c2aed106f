"""A solver of one's own, compared with the control and with `search` in a study on two workers."""

from dataclasses import replace

import turnout


class OneSwap:
    """Starts from the plan in hand, and makes the one change of order that gains most."""

    def solve(self, problem: turnout.Problem) -> turnout.Answer:
        start = problem.start or ()
        tries = [start, *((*start[:n], not side, *start[n + 1 :]) for n, side in enumerate(start))]
        # `keep` works out what a set of orders costs, and has no objective if they deadlock.
        costs = {sides: turnout.solve(replace(problem, start=sides), "keep").objective for sides in tries}
        feasible = {sides: cost for sides, cost in costs.items() if cost is not None}
        return turnout.Answer(turnout.Status.FEASIBLE, min(feasible, key=feasible.__getitem__))


if __name__ == "__main__":  # Workers import this file.
    scenario = turnout.load("single-track").with_disruptions("random_delay: {share: 0.3, mean: 6}")
    study = turnout.Study(
        scenario, vary={"solver": ["keep", OneSwap(), "search"], "reroute": ["off"]}, replications=8
    )
    result = turnout.run_study(study, jobs=2)
    print(result.summary[["solver", "additional_delay_mean", "additional_delay_diff"]].round(1))

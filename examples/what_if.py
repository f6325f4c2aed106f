"""At each conflict of a morning, try on a fork what would happen if a train were cancelled or held."""

import turnout

simulation = turnout.Simulation(turnout.load("single-track"), missed_call=5)
while conflicts := simulation.run_until_conflict():
    train = conflicts[0].train
    what_if = simulation.fork()
    state = what_if.state.set_index("train")
    if state.loc[train, "status"] == "due":
        what_if.add_measures({"cancel": train})
        idea = f"Cancelling {train}"
    else:
        what_if.hold(train, until=simulation.now + 20 * 60)
        idea = f"Holding {train} for 20 minutes"
    with_it, without = what_if.finish().summary.cost, simulation.fork().finish().summary.cost
    print(simulation, f"{train} is to wait for {conflicts[0].waits_for}.")
    print(f"  {idea} gives a cost of {with_it:g}, against {without:g}.")

"""How many decisions a second the Gymnasium environment takes, beside whole runs under a rule."""

import time
from collections.abc import Callable

import turnout
from benchmarks.common import table

EPISODES = 200


def decisions() -> None:
    scenario = turnout.load("single-track")
    env = turnout.DispatchEnv(scenario)
    env.reset(seed=0)
    env.action_space.seed(0)
    began = time.perf_counter()
    for _ in range(EPISODES):
        turnout.simulate(scenario, solver="fcfs")
    run = (time.perf_counter() - began) / EPISODES
    rows = []
    for name, policy in ("random", env.action_space.sample), ("fcfs", lambda: 0):
        began = time.perf_counter()
        steps = sum(_episode(env, policy) for _ in range(EPISODES))
        seconds = time.perf_counter() - began
        rows.append([name, steps / EPISODES, steps / seconds, seconds / EPISODES / run])
    table(["Policy", "Decisions a day", "Decisions a second", "Episode over `simulate`"], rows)


def _episode(env: turnout.DispatchEnv, policy: Callable[[], object]) -> int:
    env.reset()
    steps = 1
    while not env.step(policy())[2]:
        steps += 1
    return steps

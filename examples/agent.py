"""An agent learns to dispatch a single line, by policy gradient (REINFORCE) with numpy alone."""

import numpy as np
from numpy.typing import NDArray

import turnout

env, rng = turnout.DispatchEnv("single-track"), np.random.default_rng(0)
env.reset(seed=0)


def day(weights: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
    """The cost of one episode, and the gradient of the log of its actions' chance."""
    (observation, _), over = env.reset(), False
    cost, gradient = 0.0, np.zeros_like(weights)
    while not over:
        contrast = np.log1p(observation[1]) - np.log1p(observation[0])
        chance = 1 / (1 + np.exp(-weights @ contrast))  # That the second train goes first.
        action = int(rng.random() < chance)
        gradient += (action - chance) * contrast
        observation, reward, over, _, _ = env.step(action)
        cost -= reward
    return cost, gradient


weights = np.zeros(5)  # With none, it tosses a coin.
random = np.mean([day(weights)[0] for _ in range(20)])
for _ in range(10):
    costs, gradients = map(np.array, zip(*(day(weights) for _ in range(10)), strict=True))
    weights -= 0.3 * (costs - costs.mean()) / (costs.std() + 1) @ gradients / len(costs)
learned = np.mean([day(weights)[0] for _ in range(20)])

env.reset()
while not env.step(env.advice("search"))[2]:
    pass
print(f"Weighted minutes: random {random:.0f}, learned {learned:.0f}, search {env.run.summary.cost:.0f}")
assert learned < random

"""The Gymnasium environment."""

import copy
import warnings

import pytest

import sim
from scenarios import InputError, load
from scenarios.files import loads
from tests.sim.helpers import MEET, RULES, audited, scenario_text
from tests.sim.lines import eventful_line
from tests.sim.properties import faults_of
from tests.sim.railways import random_scenario

checker = pytest.importorskip("gymnasium.utils.env_checker")
from sim.environment import DispatchEnv  # noqa: E402


def episode(env, policy, seed=0):
    env.reset(seed=seed)
    rewards, over = [], False
    while not over:
        observation, reward, over, _, _ = env.step(policy())
        assert observation in env.observation_space
        rewards.append(reward)
    return rewards


def test_gymnasiums_checker():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        checker.check_env(DispatchEnv("single-track"), skip_render_check=True)


@pytest.mark.parametrize(("action", "cost"), [(0, 18), (1, 26)])
def test_a_meet_by_hand(action, cost):
    env = DispatchEnv(loads(scenario_text(MEET)))
    observation, info = env.reset()
    assert info["trains"] == ["down", "up"]
    assert observation[:, [0, 2, 3, 4]].tolist() == [[1, 0, 13, 26], [1, 0, 9, 18]]
    assert env.step(action)[1:3] == (-cost, True)
    assert audited(env.run).summary.cost == cost


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("railway", [random_scenario, eventful_line])
def test_any_actions_are_safe_and_rewards_add_up(railway):
    steps = 0
    for seed in range(20):
        env = DispatchEnv(railway(seed), horizon=[5, 60, "all"][seed % 3], estimate_factor=[1, 0.3][seed % 2])
        env.action_space.seed(seed)
        rewards = episode(env, env.action_space.sample, seed)
        assert sum(rewards) == pytest.approx(-env.run.summary.cost, abs=1e-5)
        assert faults_of(env.run) == [], seed
        steps += len(rewards)
    assert steps > 60


@pytest.mark.parametrize("solver", ["search", *RULES])
def test_a_reference_policy_does_as_its_solver(solver):
    env = DispatchEnv("single-track")
    cost = sim.simulate(load("single-track"), solver=solver, reroute="off").summary.cost
    assert sum(episode(env, lambda: env.advice(solver))) == pytest.approx(-cost)


def test_a_seed_gives_the_days_of_simulate():
    scenario = load("single-track").with_disruptions("random_delay: {share: 0.5, mean: 5}")
    env = DispatchEnv(scenario)
    for replication, seed in enumerate([7, None]):
        episode(env, lambda: 0, seed)
        assert env.run.scenario == sim.simulate(scenario, seed=7, replication=replication).scenario


def test_misuse_is_explained():
    env = DispatchEnv("single-track")
    with pytest.raises(InputError, match="reset"):
        env.step(0)
    env.reset()
    with pytest.raises(InputError, match="0 or 1"):
        env.step(2)
    with pytest.raises(InputError, match="not over"):
        _ = env.run


def test_a_copy_looks_ahead():
    env = DispatchEnv("single-track")
    env.reset(seed=0)
    env.step(1)
    assert copy.deepcopy(env).step(1)[1] == env.step(1)[1]

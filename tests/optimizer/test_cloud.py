"""The cloud solvers, with D-Wave's real client, against a fake of the solver API."""

import logging
from contextlib import closing

import dimod
import pytest

import scenarios
import sim
from optimizer import Status
from optimizer.problem import Choice, Event, Problem
from optimizer.qubo.annealing import BudgetSpent, SamplerFailure
from optimizer.schedule import checked
from optimizer.solvers import make_solver
from scenarios import InputError
from tests.optimizer.fake_sapi import BQM, CQM, QPU, TOKEN, FakeSapi
from tests.optimizer.problems import brute_force, random_problem
from tests.sim.helpers import audited

REMOTE = {"qpu": QPU, "leap": BQM, "leap-cqm": CQM}
every_solver = pytest.mark.parametrize("name", REMOTE)
TWO_TRAINS = Problem(
    (Event("a", "s", 0, 5, 1.0), Event("b", "s", 0, 5, 2.0)),
    choices=(Choice.of_clashes("block", [((0, 0, 0, 2), (1, 0, 1, 2))]),),
)


@pytest.fixture
def sapi(request, monkeypatch):
    with FakeSapi(getattr(request, "param", 4)) as fake:
        monkeypatch.setenv("DWAVE_API_ENDPOINT", fake.endpoint)
        monkeypatch.setenv("DWAVE_API_TOKEN", TOKEN)
        yield fake


whole_chip = pytest.mark.parametrize("sapi", [16], indirect=True)


def connected(name, **options):
    return closing(make_solver(name, options))


def refusal(name, **options):
    with pytest.raises(InputError) as raised:
        make_solver(name, options)
    return str(raised.value)


def clique(bits):
    return dimod.generators.gnp_random_bqm(bits, 1, "BINARY", random_state=0)


@whole_chip
@every_solver
def test_the_papers_example(sapi, name):
    run = audited(sim.simulate(scenarios.load("paper"), solver=name, reroute="off", horizon="all"))
    assert (run.summary.weighted_delay, run.summary.fallbacks) == (5, 0)
    assert run.summary.solver_usage["remote_solver"] == REMOTE[name]
    assert run.summary.solver_usage["jobs"] == len(sapi.jobs) > 0


@whole_chip
def test_a_silesian_case_runs_on_the_qpu(sapi, data):
    scenario = scenarios.load(data / "silesia" / "case-1.yaml")
    run = audited(sim.simulate(scenario, solver="qpu", reroute="off", horizon="all"))
    usage = run.summary.solver_usage
    assert run.summary.fallbacks == 0  # A model that is not embedded would be one.
    assert usage["jobs"] == len(sapi.jobs) > 10
    assert usage["qpu_seconds"] < usage["budget_seconds"] - 1


def test_the_constrained_model_has_the_optimum_but_proves_nothing(sapi):
    with connected("leap-cqm") as solver:
        for problem in map(random_problem, range(25)):
            jobs, solution = len(sapi.jobs), checked(problem, solver)
            best = brute_force(problem)
            assert solution.objective == (best and pytest.approx(best[0]))
            assert len(sapi.jobs) == jobs or solver.solve(problem).status is not Status.OPTIMAL
    assert sapi.jobs


@every_solver
def test_no_token_stops_before_any_connection(sapi, monkeypatch, name):
    monkeypatch.delenv("DWAVE_API_TOKEN")
    message = refusal(name)
    assert "DWAVE_API_TOKEN" in message and "neal" in message
    assert sapi.requests == []


@every_solver
@pytest.mark.parametrize(("token", "words"), [("wrong-Zq7", "refused the token"), ("wrong-Zq7\n", "stray")])
def test_a_bad_token_stops_the_start(sapi, monkeypatch, name, token, words):
    monkeypatch.setenv("DWAVE_API_TOKEN", token)
    message = refusal(name)
    assert words in message and "Zq7" not in message


@every_solver
def test_no_connection_stops_the_start(monkeypatch, name):
    monkeypatch.setenv("DWAVE_API_TOKEN", TOKEN)
    assert "No connection" in refusal(name)


def test_what_the_service_lacks_stops_the_start(sapi):
    assert "from 0.5 to 2000" in refusal("qpu", annealing_time="5000")
    del sapi.solvers[CQM]
    assert "no such solver" in refusal("leap-cqm")


def test_the_configuration_file(sapi, monkeypatch, tmp_path):
    monkeypatch.delenv("DWAVE_API_TOKEN")
    monkeypatch.setenv("DWAVE_CONFIG_FILE", str(file := tmp_path / "dwave.conf"))
    file.write_text(f"[old]\ntoken = wrong-Zq7\n[new]\ntoken = {TOKEN}\n")
    with connected("leap", profile="new") as solver:
        assert checked(TWO_TRAINS, solver).objective == 2
    assert "refused" in refusal("leap")
    assert "not found" in refusal("leap", profile="other")
    file.write_text(f"token = {TOKEN}\n")
    message = refusal("leap")
    assert "cannot be read" in message and TOKEN not in message


@every_solver
@pytest.mark.parametrize(
    ("fault", "reason", "may_have_run"),
    [
        ("refuse", "D-Wave refused the job: no quota is left for [token]", False),
        ("fail", "D-Wave refused the job: the job of [token] failed", False),
        ("drop", "the connection to D-Wave was lost", True),
        ("stall", "D-Wave did not answer in time", True),
    ],
)
def test_a_failed_job_has_a_reason_and_the_next_works(sapi, caplog, name, fault, reason, may_have_run):
    caplog.set_level(1, "dwave.cloud")
    sapi.solvers[BQM]["minimum_time_limit"], sapi.solvers[CQM]["minimum_time_limit_s"] = [[1, 0.1]], 0.1
    with connected(name, timeout=0.2 if fault == "stall" else 60) as solver:
        sapi.fault = fault
        answer = solver.solve(TWO_TRAINS)
        assert (answer.status, answer.reason) == (Status.NO_ANSWER, reason)
        assert ("unconfirmed_seconds" in solver.usage()) == may_have_run
        assert sapi.requests.count(("POST", "/sapi/problems/")) == 1  # A job sent twice is paid twice.
        sapi.fault, solver.timeout = None, 60
        assert checked(TWO_TRAINS, solver).objective == 2
    assert "[token]" in caplog.text and TOKEN not in caplog.text


def test_a_refused_upload(sapi, caplog, monkeypatch):
    monkeypatch.setattr("dwave.cloud.utils.decorators.time.sleep", lambda _: None)
    sapi.fault = "upload"
    with connected("leap") as solver, caplog.at_level(logging.ERROR):
        assert "upload to D-Wave failed: no uploads for [token]" in solver.solve(TWO_TRAINS).reason
    assert caplog.text and TOKEN not in caplog.text


def test_failures_are_counted_and_no_file_has_the_token(sapi, tmp_path):
    sapi.fault = "refuse"
    run = audited(sim.simulate(scenarios.load("paper"), solver="leap", reroute="off", horizon="all"))
    run.save(tmp_path / "run")
    saved = b"".join(file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())
    assert run.summary.fallbacks > 0
    assert b"no quota is left" in saved and TOKEN.encode() not in saved


@pytest.mark.parametrize(("name", "budget"), [("qpu", 0.05), ("leap", 5), ("leap-cqm", 9)])
def test_no_job_is_sent_beyond_the_budget(sapi, name, budget):
    with connected(name, budget=budget) as solver:
        assert solver.solve(TWO_TRAINS).status is Status.FEASIBLE
        assert "budget" in solver.solve(TWO_TRAINS).reason
        assert len(sapi.jobs) == 1
        assert budget / 2 < solver.usage()[solver.PAID] <= budget


def test_reads_go_in_batches_under_the_cap(sapi):
    with connected("qpu", reads=1000, annealing_time=2000, chain_strength=2, budget=4) as solver:
        samples = solver.sample(clique(6), 0)
        with pytest.raises(BudgetSpent):
            solver.sample(clique(6), 0)
    assert len(sapi.jobs) == 3
    assert samples.record.num_occurrences.sum() == 1000
    assert samples.first.energy == pytest.approx(dimod.ExactSolver().sample(clique(6)).first.energy)
    details = samples.info["details"]
    assert details["qpu_seconds"] == pytest.approx(3 * 0.015 + 1000 * 0.00212)
    assert details["qubits"] > 6 and details["longest_chain"] > 1 and details["chain_breaks"] < 0.5


def test_embeddings_are_cached_by_graph_and_repeat(sapi):
    for _ in range(2):
        with connected("qpu") as solver:
            for bqm in (clique(8), 2 * clique(8), dimod.BQM({0: 1, 1: -1}, {}, 0, "BINARY")):
                solver.sample(bqm, 0)
            assert solver.usage()["embeddings"] == 2
    assert sapi.jobs[0]["data"] == sapi.jobs[3]["data"]


@pytest.mark.parametrize("sapi", [2], indirect=True)
@pytest.mark.parametrize("bits", [16, 60])
def test_a_model_that_does_not_embed(sapi, bits):
    with connected("qpu") as solver, pytest.raises(SamplerFailure, match="no embedding"):
        solver.sample(clique(bits), 0)
    assert sapi.jobs == []


def test_the_fake_refuses_what_a_qpu_would(sapi):
    from dwave.cloud.exceptions import SolverFailureError
    from dwave.system import DWaveSampler

    with DWaveSampler(cache_home="off") as sampler:
        qubit = sampler.nodelist[0]
        with pytest.raises(SolverFailureError, match="run time"):
            sampler.sample_ising({qubit: 1}, {}, num_reads=9000).resolve()
        sapi.solvers[QPU]["qubits"] = sampler.nodelist[1:]
        with pytest.raises(SolverFailureError, match="qubits"):
            sampler.sample_ising({qubit: 1}, {}).resolve()

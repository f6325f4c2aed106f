"""The cloud solvers, with D-Wave's real client, against a fake of the solver API."""

import logging
import threading
import time
from contextlib import closing
from itertools import count, repeat
from unittest.mock import Mock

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
from tests.optimizer.interrupts import ctrl_c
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


def shorten_jobs(sapi):
    """Make a hybrid job cost about what one on the QPU does: 0.029 s."""
    sapi.solvers[BQM]["minimum_time_limit"], sapi.solvers[CQM]["minimum_time_limit_s"] = [[1, 0.03]], 0.03


def eventually(condition):
    deadline = time.monotonic() + 10
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


def hurried_once_called(mock):
    """A clock that stands still until then, and next runs out any time-out in a few readings."""
    readings = count(step=20)
    return Mock(monotonic=lambda: next(readings) if mock.called else 0, sleep=time.sleep)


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
        ("fail", "the job failed at D-Wave: the job of [token] failed", True),
        ("drop", "the connection to D-Wave was lost", True),
        ("stall", "D-Wave did not answer in time", True),
    ],
)
def test_a_failed_job_has_a_reason_and_the_next_works(sapi, caplog, name, fault, reason, may_have_run):
    caplog.set_level(1, "dwave.cloud")
    shorten_jobs(sapi)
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


@every_solver
def test_the_budget_holds_wherever_a_job_fails(sapi, monkeypatch, name):
    monkeypatch.setattr("dwave.cloud.utils.decorators.time", Mock(wraps=time, sleep=Mock()))  # For uploads.
    monkeypatch.setattr("optimizer.solvers.cloud.job.WAIT_TO_CANCEL", 0)
    shorten_jobs(sapi)
    troubles = ["drop", "garbage", "hang", 503]
    cases = [(step, t) for step in ("submit", "poll", "answer") for t in (401, 404, 429, *troubles)]
    cases += [("receipt", trouble) for trouble in troubles]
    cases += [("upload", trouble) for trouble in troubles[:2] if name != "qpu"]
    for step, trouble in cases:
        before = len(sapi.jobs)
        with connected(name, budget=0.04) as solver:  # Enough for one job.
            meet = Mock(return_value=trouble)
            sapi.troubles = {step: iter(meet, None), "cancel": repeat(503)}
            monkeypatch.setattr("optimizer.solvers.cloud.job.time", hurried_once_called(meet))
            solver.solve(TWO_TRAINS)
            assert meet.called, (step, trouble)
            sapi.troubles = {}
            monkeypatch.setattr("optimizer.solvers.cloud.job.time", time)
            solver.solve(TWO_TRAINS)
            assert "budget" in solver.solve(TWO_TRAINS).reason, (step, trouble)
            usage = solver.usage()
        assert len(sapi.jobs) - before <= usage["jobs"] == 1, (step, trouble)
        assert 0.02 < usage[solver.PAID] + usage.get("unconfirmed_seconds", 0) <= 0.04, (step, trouble)


@every_solver
def test_rate_limits_and_errors_that_pass_are_ridden_out(sapi, monkeypatch, name):
    monkeypatch.setattr("optimizer.solvers.cloud.job.FIRST_PAUSE", 0.001)
    sapi.troubles = {"poll": iter([503, 429]), "answer": iter([429, 502, *["drop"] * 3, 404, 429, 429])}
    with connected(name) as solver:
        assert checked(TWO_TRAINS, solver).objective == 2
        assert solver.usage()["jobs"] == len(sapi.jobs) and "unconfirmed_seconds" not in solver.usage()
    assert not list(sapi.troubles["answer"]) and sapi.cancelled == []


@every_solver
def test_a_short_outage_is_ridden_out(sapi, name):
    def outage():
        eventually(lambda: ("GET", "/sapi/problems/") in sapi.requests)
        sapi.stop()
        time.sleep(0.3)
        sapi.fault = None
        sapi.restart()

    with connected(name, timeout=20) as solver:
        sapi.fault = "stall"
        threading.Thread(target=outage).start()
        assert checked(TWO_TRAINS, solver).objective == 2
        assert solver.usage()["jobs"] == len(sapi.jobs) and "unconfirmed_seconds" not in solver.usage()


@pytest.mark.parametrize(
    ("trouble", "timeout", "cause"),
    [
        (429, 0.6, "D-Wave replied 429: not now"),
        (404, 20, "D-Wave replied 404: not now"),
        ("drop", 0.6, "the connection to D-Wave was lost"),
    ],
)
def test_an_answer_that_cannot_be_fetched(sapi, trouble, timeout, cause):
    sapi.troubles = {"answer": repeat(trouble)}
    with connected("qpu", timeout=timeout) as solver:
        assert solver.solve(TWO_TRAINS).reason == f"the answer could not be fetched: {cause}"
        assert solver.usage()["unconfirmed_seconds"] == pytest.approx(0.029)


def test_a_job_that_reaches_no_server_costs_nothing(sapi):
    with connected("qpu") as solver:
        sapi.stop()
        assert solver.solve(TWO_TRAINS).reason == "no connection to D-Wave could be made"
        assert solver.usage()["jobs"] == 0


@every_solver
def test_a_job_is_cancelled_on_time_out(sapi, name):
    shorten_jobs(sapi)
    sapi.fault = "stall"
    with connected(name, timeout=0.1) as solver:
        assert solver.solve(TWO_TRAINS).reason == "D-Wave did not answer in time"
        assert eventually(lambda: sapi.cancelled) == [0]


@every_solver
def test_a_job_is_cancelled_on_ctrl_c(sapi, name):
    sapi.troubles = {"poll": repeat("hang")}  # As the service holds a request for a status open.
    with ctrl_c(once=lambda: sapi.jobs, after=0), connected(name, timeout=20) as solver:
        solver.solve(TWO_TRAINS)
    assert eventually(lambda: sapi.cancelled) == [0]
    assert solver.usage()["unconfirmed_seconds"] > 0


def test_ctrl_c_does_not_wait_for_a_silent_service(sapi):
    sapi.troubles = {"poll": repeat("hang"), "cancel": repeat("hang")}
    with ctrl_c(once=lambda: sapi.jobs, after=0), connected("qpu", timeout=20) as solver:
        solver.solve(TWO_TRAINS)


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("qpu", "problem_timing_data"),
        ("qpu", "problem_run_duration_range"),
        ("leap", "minimum_time_limit"),
        ("leap-cqm", "minimum_time_limit_s"),
    ],
)
def test_missing_timing_data_stops_the_start(sapi, name, key):
    del sapi.solvers[REMOTE[name]][key]
    message = refusal(name)
    assert f"{REMOTE[name]} has no timing data" in message and key in message


def test_an_unknown_timing_model_stops_the_start(sapi):
    sapi.solvers[QPU]["problem_timing_data"]["version"] = "3.1.0"
    assert "timing model 3.1.0" in refusal("qpu")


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

"""A program written for release 0.1.0 still runs. Names, keywords and columns may be added."""

import inspect
from dataclasses import fields, is_dataclass, replace
from importlib import import_module
from pathlib import Path

import dimod
import pytest
from matplotlib.figure import Figure

import optimizer
import scenarios
import sim
from optimizer import Answer, Status
from sim import analysis, figures
from tests.release.stored import RUN_TABLES, columns, read_json, within

# Parameters in their order. `=` marks one that may be left out, and those after `*` go by keyword.
TOLD = "* name= known_at= estimate="
IMPORT = "encoding= overrides= supplement= release= turnaround="
SIGNATURES = {
    "scenarios": {
        "Breakdown": f"train seconds start {TOLD}",
        "Closure": f"resources start= until= {TOLD}",
        "Delay": f"train seconds at= visit= {TOLD}",
        "Imported": "scenario inferred notes tracks",
        "InputError": "faults",
        "RandomDisruption": "where share distribution= mean= shape= observations= train_class= known_at= "
        "estimate=",
        "Scenario": "name network trains disruptions= release= wait_at= description=",
        "Slow": f"blocks factor start= until= {TOLD}",
        "bundled": "",
        "import_gtfs": f"feed date * routes= agencies= start= until= names= {IMPORT}",
        "import_timetable": f"file * sheet= {IMPORT}",
        "load": "name_or_path",
        "save": "scenario folder * overwrite=",
    },
    "optimizer": {
        "Answer": "status sides= bound= reason= broken= details=",
        "Choice": "kind first second clashes=",
        "Event": "train at earliest latest weight= due= priority= ready=",
        "Problem": "events precedences= choices= start= name= tick_seconds=",
        "Solution": "status objective= bound= times= seconds= reason= broken= details=",
        "Solver": None,
        "Status": None,
        "encode": "problem encoding=",
        "load_problem": "path",
        "save_problem": "problem path",
        "solve": "problem solver= * solver_options= seed=",
    },
    "sim": {
        "Run": None,  # Programs read a run and its summary, and do not make them.
        "Study": "scenario vary= options= replications= seed= disruptions= hindsight= name= description=",
        "StudyResult": "study varied runs summary",
        "Summary": None,
        "audit": "folder",
        "load_run": "folder",
        "load_study": "name_or_path * replications=",
        "load_study_result": "folder",
        "run_study": "study out= jobs= scheduler=",
        "simulate": "scenario * progress=",
    },
    "sim.analysis": {
        "hotspots": "run",
        "punctuality": "run by=",
        "reach": "run",
        "sensitivity": "scenario minutes= trains=",
        "stability": "run",
        "tree": "run",
    },
    "sim.figures": {
        "comparison": "result ax= * figure=",
        "delay_by_horizon": "result ax= * figure=",
        "delay_over_time": "run ax=",
        "energies": "run ax= * decision=",
        "propagation_tree": "run ax= * root=",
        "quality_by_time": "result ax= * figure=",
        "time_distance": "run ax= * corridor= start= until= blocks=",
        "track_occupation": "run ax= * station= start= until=",
    },
}
ANSWERS = {
    "tree": "root train parent depth time station resource minutes",
    "reach": "root trains stations depth primary_minutes knock_on_minutes detour_minutes "
    "knock_on_per_primary began restored minutes_to_restore",
    "punctuality": "event stops within_1 within_3 within_5 mean_minutes",
    "hotspots": "resource kind minutes waits trains",
    "stability": "time reorders reroutes",
}
OPTIONS = {
    "solver": "ilp",
    "solver_options": {"passes": 1},
    "reroute": "paper",
    "horizon": 45,
    "period": 20,
    "replan": "both",
    "frozen": 1,
    "latency": 0.5,
    "estimate_factor": 1.5,
    "hindsight": False,
    "max_delay": 30,
    "acceptable": 1,
    "reroute_rounds": 3,
    "reroute_moves": 50,
    "reroute_shakes": 2,
    "seed": 4,
    "replication": 1,
}
LIMITED = {"time_limit": 30, "seed": 1}
PENALTIES = {"compact": {"penalty": 500}, "paper": {"p_sum": 50, "p_pair": 25, "p_qubic": 42}}
ANNEALING = {"bits": 100, "passes": 1, **LIMITED}
COMPACT, PAPER = ({"encoding": name, **penalties, **ANNEALING} for name, penalties in PENALTIES.items())
PAID = {"budget": 1, "timeout": 1, "profile": None}
SOLVERS = {
    "search": {"probes": 1000, "target": 9, **LIMITED},
    "ilp": {"engine": "HiGHS", "nodes": 100, "passes": 1, **LIMITED},
    "cpsat": {"work": 1, "workers": 1, "target": 9, **LIMITED},
    "neal": {"reads": 10, "sweeps": 100, **COMPACT},
    "fcfs": {"steps": 10},
    "flfs": {"steps": 10},
    "timetable": {"steps": 10},
}
CLOUD_SOLVERS = {
    "qpu": {"reads": 10, "annealing_time": 20, "chain_strength": 1, **PAPER, **PAID},
    "leap": {"job_time": 3, **COMPACT, **PAID},
    "leap-cqm": {"time_limit": 5, **PAID},
}


@pytest.mark.parametrize(("package", "name"), [(p, name) for p in SIGNATURES for name in SIGNATURES[p]])
def test_names_and_parameters(package, name):
    module, released = import_module(package), SIGNATURES[package][name]
    assert name in module.__all__
    exported = getattr(module, name)
    if released is None:
        return
    signature, words = inspect.signature(exported), released.replace("*", "").split()
    every = [word.rstrip("=") for word in words]
    placed, keywords = (part.replace("=", "").split() for part in released.partition("*")[::2])
    assert list(signature.parameters)[: len(placed)] == placed
    assert set(keywords) <= set(signature.parameters)
    signature.bind(*placed, **dict.fromkeys(keywords))
    signature.bind(*(word for word in words if not word.endswith("=")))  # Nothing more is required.
    if is_dataclass(exported):
        assert set(every) <= {field.name for field in fields(exported)}


def test_scenarios():
    for name in "paper", "single-track", "corridor", "metro":
        assert name in scenarios.bundled()
        assert scenarios.load(name).name == name
    paper = scenarios.load("paper")
    late = replace(paper, disruptions=(scenarios.Delay("j1", seconds=600),))
    assert isinstance(late, scenarios.Scenario)
    assert late == paper.disrupted_by(late.disruptions)
    assert scenarios.load(scenarios.save(late, "tables", overwrite=True)) == late


def test_faults():
    Path("bad.yaml").write_text(Path("lines.yaml").read_text("utf-8").replace("wait_at", "wait"), "utf-8")
    with pytest.raises(scenarios.InputError) as refusal:
        scenarios.load("bad.yaml")
    (fault,) = refusal.value.faults
    assert (fault.file, fault.line) == ("bad.yaml", 5)
    assert "wait" in fault.cause
    assert "wait_at" in fault.remedy
    assert isinstance(refusal.value, ValueError)


def test_imports():
    margins = {"supplement": 0.1, "release": 9, "turnaround": 60}
    both = {"encoding": "utf-8", "overrides": "overrides.yaml", **margins}
    sheet = scenarios.import_timetable("times.csv", sheet=None, **both)
    feed = scenarios.import_gtfs(
        "feed", "2026-06-16", routes=["R1"], agencies=["Valley"], start=0, until=8 * 3600, names="id", **both
    )
    for imported, trains in (sheet, {"11", "12"}), (feed, {"early"}):
        assert isinstance(imported, scenarios.Imported)
        assert (set(imported.scenario.trains), imported.scenario.release) == (trains, 9)
        assert imported.inferred
    feed.save("mine")
    assert {path.name for path in Path("imported").iterdir()} <= {p.name for p in Path("mine").iterdir()}


def test_a_run_has_its_options_figures_and_columns():
    finished = []
    run = sim.simulate(scenarios.load("lines.yaml"), progress=lambda _, n: finished.append(n), **OPTIONS)
    assert isinstance(run, sim.Run)
    assert isinstance(run.summary, sim.Summary)
    assert finished
    assert set(run.lateness()) == set(run.scenario.trains)
    run.save("out")
    assert sim.audit("out") == []
    released, summary = read_json("run/summary.json"), read_json("out/summary.json")
    assert released["options"].keys() == OPTIONS.keys()
    assert within(OPTIONS, summary["options"]) == OPTIONS
    assert released.keys() <= summary.keys()
    assert {key: getattr(run.summary, key) for key in released} == {key: summary[key] for key in released}
    for table in RUN_TABLES:
        assert columns(f"run/{table}.csv") <= columns(f"out/{table}.csv")
        assert columns(f"run/{table}.csv") <= set(getattr(run, table).columns)
        assert len(run.rows(table)) == len(getattr(run, table))


def test_a_study_has_its_keys_and_columns():
    study = sim.Study(
        scenarios.load("lines.yaml"),
        vary={"solver": ["fcfs", "search"], "horizon": [10, "all"]},
        options={
            "max-delay": 30,
            "solver.steps": 50,
            "disruptions.1.mean": 2,
            "disruptions.late crew.delay": 3,
        },
        replications=1,
        seed=2,
        disruptions=[scenarios.RandomDisruption("entry", share=0.5, mean=300)],
        hindsight=True,
        name="mine",
        description="From Python.",
    )
    result = sim.run_study(study, out="out", jobs=1, scheduler=None)
    assert isinstance(result, sim.StudyResult)
    assert result.runs.error.count() == 0
    assert result.rerun(row=1).summary.weighted_delay == result.runs.weighted_delay[0]
    assert read_json("finished/study.json").keys() <= read_json("out/study.json").keys()
    for table in "runs", "summary":
        assert columns(f"finished/{table}.csv") <= columns(f"out/{table}.csv")
        assert columns(f"finished/{table}.csv") <= set(getattr(result, table).columns)


@pytest.mark.parametrize("name", ["solvers", "horizon", "propagation"])
def test_bundled_studies(name):
    assert sim.load_study(name, replications=3).replications == 3


@pytest.mark.parametrize("name", SOLVERS)
def test_solvers(name):
    if name == "cpsat":
        pytest.importorskip("ortools")
    problem = optimizer.load_problem("problem.json")
    solution = optimizer.solve(problem, solver=name, solver_options=SOLVERS[name], seed=1)
    assert isinstance(solution, optimizer.Solution)
    assert (solution.objective, solution.times) in [(9, (6, 1, 11)), (12.5, (0, 5, 6))]  # Either train first.


@pytest.mark.parametrize("name", CLOUD_SOLVERS)
def test_cloud_solvers_take_their_options_and_then_stop_for_want_of_a_token(name):
    with pytest.raises(scenarios.InputError, match="DWAVE_API_TOKEN"):
        optimizer.solve(optimizer.load_problem("problem.json"), name, solver_options=CLOUD_SOLVERS[name])


def test_a_dimod_sampler():
    options = {"reads": 3, "parameters": {"num_sweeps": 20}}
    sampler = dimod.SimulatedAnnealingSampler()
    assert optimizer.solve(optimizer.load_problem("problem.json"), sampler, solver_options=options).times


@pytest.mark.parametrize(("is_rule", "reroute"), [(False, "best"), (True, "off")])
def test_a_solver_of_ones_own(is_rule, reroute):
    class KeepThePlan(optimizer.Solver):
        baseline = is_rule

        def solve(self, problem):
            assert len(problem.start) == len(problem.choices)
            return Answer(Status.FEASIBLE, sides=problem.start, bound=0, details={"kept": True})

    run = sim.simulate(scenarios.load("paper"), solver=KeepThePlan())
    assert (run.summary.solver, run.summary.options["reroute"]) == ("own:KeepThePlan", reroute)
    assert run.summary.fallbacks == 0
    assert "kept" in run.decisions.details[0]


def test_statuses():
    statuses = Status.OPTIMAL, Status.FEASIBLE, Status.INFEASIBLE, Status.NO_ANSWER
    assert statuses == ("optimal", "feasible", "infeasible", "no answer")


def test_problems():
    problem = optimizer.load_problem("problem.json")
    assert problem.choices[1].side(True) == ((2, 1, 1),)
    optimizer.save_problem(problem, "again.json")
    assert within(read_json("problem.json"), read_json("again.json")) == read_json("problem.json")
    for encoding, penalties in PENALTIES.items():
        assert isinstance(optimizer.encode(problem, encoding=encoding, **penalties), dimod.BQM)


@pytest.mark.parametrize("question", ANSWERS)
def test_analysis(question):
    frame = getattr(analysis, question)(sim.load_run("run"))
    assert len(frame)
    assert set(ANSWERS[question].split()) <= set(frame.columns)


@pytest.mark.parametrize("by", ["train", "class", "station"])
def test_punctuality(by):
    assert by in analysis.punctuality(sim.load_run("run"), by=by).columns


def test_sensitivity():
    frame = analysis.sensitivity(scenarios.load("paper"), minutes=[5], trains=["j1"], solver="fcfs")
    assert {"rank", "passed_on", "own", "trains_delayed", "stranded"} <= set(frame.columns)
    assert frame[["train", "minutes"]].values.tolist() == [["j1", 5]]


def test_figures():
    run, result = sim.load_run("run"), sim.load_study_result("finished")
    annealed = sim.simulate(scenarios.load("paper"), solver="neal", reroute="off")
    hours = {"start": 7 * 3600, "until": 8 * 3600}
    for draw, subject, keywords in (
        (figures.time_distance, run, {"corridor": ["Aue", "Cold Moor"], "blocks": True, **hours}),
        (figures.track_occupation, run, {"station": "Brück", **hours}),
        (figures.propagation_tree, run, {"root": "late crew"}),
        (figures.delay_over_time, run, {}),
        (figures.energies, annealed, {"decision": 0}),
        (figures.comparison, result, {"figure": "weighted_delay"}),
        (figures.delay_by_horizon, result, {"figure": "weighted_delay"}),
        (figures.quality_by_time, result, {"figure": "weighted_delay"}),
    ):
        ax = Figure().subplots()
        assert draw(subject, ax=ax, **keywords) is ax
        assert ax.has_data() or ax.texts, draw.__name__

"""Fill the templates."""

from collections.abc import Sequence
from importlib.resources import files
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from scenarios.clock import clock
from sim.analysis.account import fallback_heading, fallback_reasons, plural
from sim.analysis.blockages import TrainName, closures, sections
from sim.analysis.words import figure
from sim.figures.style import train_ids
from sim.record.run import Run
from sim.report import comparison, outcome
from sim.report.decisions import entries, weightiest
from sim.report.drawings import drawings
from sim.report.replay import replay
from sim.report.trains import train_rows
from sim.study.result import StudyResult

if TYPE_CHECKING:
    from sim.figures.gallery import Picture


def page(subject: Run | StudyResult, pictures: Sequence["Picture"]) -> str:
    """The whole report, with its script, style and pictures inside."""
    return _run_page(subject, pictures) if isinstance(subject, Run) else _study_page(subject, pictures)


def _run_page(run: Run, pictures: Sequence["Picture"]) -> str:
    decisions, trains = entries(run), train_rows(run)
    return render(
        "run.html",
        scenario=run.scenario,
        summary=run.summary,
        fallback_heading=fallback_heading(run),
        fallback_reasons=fallback_reasons(run),
        outcome=outcome.sentences(run),
        key_figures=outcome.key_figures(run),
        disruptions=outcome.disruptions(run),
        measures=[(heading, lines) for heading, lines in sections(run) if lines],
        closed=bool(closures(run)),
        drawings=drawings(pictures, train_ids(run.scenario)),
        decisions=weightiest(decisions),
        all_decisions=len(decisions),
        trains=trains,
        numbers={name: number for number, name in enumerate(run.scenario.trains)},
        replay=replay(run),
        settings=outcome.settings(run.summary.options),
    )


def _study_page(result: StudyResult, pictures: Sequence["Picture"]) -> str:
    return render(
        "study.html",
        study=result.study,
        columns=comparison.columns(result),
        rows=comparison.rows(result),
        outcome=comparison.sentences(result),
        failures=comparison.failures(result),
        drawings=drawings(pictures, {}),
        settings=outcome.settings(result.study.options),
    )


def render(template: str, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader("sim.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters.update(clock=clock, plural=plural, figure=figure)
    environment.tests["train"] = lambda part: isinstance(part, TrainName)
    return environment.get_template(template).render(static=_static, **values)


def _static(name: str) -> Markup:
    return Markup((files("sim.report") / "static" / name).read_text(encoding="utf-8"))

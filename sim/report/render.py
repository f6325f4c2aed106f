"""Fill the templates."""

from collections.abc import Sequence
from importlib.resources import files
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from scenarios.clock import clock
from sim.analysis import overview
from sim.analysis.account import fallback_heading, fallback_reasons
from sim.analysis.blockages import closures, waiting_shares
from sim.analysis.details import details, stranded
from sim.analysis.words import Place, TrainName, called, figure, plural, rough, sentence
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
    sections = [*details(run), ("If each train, alone, had waited for the closures", waiting_shares(run))]
    return render(
        "run.html",
        scenario=run.scenario,
        summary=run.summary,
        fallback_heading=fallback_heading(run),
        fallback_reasons=fallback_reasons(run),
        happened=overview.happened(run),
        dispatched=overview.dispatched(run),
        cost=overview.cost(run),
        stranded=stranded(run),
        key_figures=outcome.key_figures(run),
        details=[(heading, lines) for heading, lines in sections if lines],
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
    environment.filters.update(
        clock=clock, plural=plural, figure=figure, rough=rough, called=called, sentence=sentence
    )
    environment.tests["train"] = lambda part: isinstance(part, TrainName)
    environment.tests["place"] = lambda part: isinstance(part, Place) and bool(part.hover)
    return environment.get_template(template).render(static=_static, **values)


def _static(name: str) -> Markup:
    return Markup((files("sim.report") / "static" / name).read_text(encoding="utf-8"))

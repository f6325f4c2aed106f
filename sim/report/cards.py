"""The short summaries that a notebook shows."""

from collections.abc import Iterable, Sequence
from itertools import compress

from scenarios.errors import InputError
from sim.analysis.account import fallback_heading
from sim.analysis.words import plural
from sim.comparing import Comparison, tables
from sim.comparing.differences import cautions
from sim.comparing.tables import Table
from sim.record.run import Run
from sim.report import comparison, outcome
from sim.report.render import render
from sim.study import Study, StudyResult
from sim.study.combinations import Grid, Level

MOST_ROWS, MOST_VALUES, MOST_DISRUPTIONS = 20, 10, 3


def of_run(run: Run) -> str:
    s = run.summary
    lines = [" ".join(outcome.sentences(run))]
    if s.fallbacks:
        lines.insert(0, f"{fallback_heading(run)}.")
    if disruptions := outcome.disruptions(run):
        lines.insert(0, f"What happened: {_some(disruptions, MOST_DISRUPTIONS, '; ')}.")
    figures = Table("", [], [list(each) for each in (*outcome.key_figures(run), *outcome.tallies(run))])
    return _card(f"Run of {s.scenario} with {s.solver}", lines, figures)


def of_study(study: Study) -> str:
    title = f"Study {study.name}"
    try:
        grid = Grid(study)  # Not the cached one, as `vary` may yet be changed in place.
    except InputError as error:  # A study is checked only when it is run, and showing it must not fail.
        return _card(title, ["It cannot run.", *str(error).splitlines()[:MOST_ROWS]])
    rows = [
        [key, role, _values(levels)]
        for role, options in (("varied", grid.varied), ("fixed", grid.fixed))
        for key, levels in options.items()
    ]
    size = plural(len(grid), "combination") + f" on {study.scenario.name}" * ("scenario" not in grid.varied)
    lines = [
        study.description,
        f"{size}. Replications: {study.replications}. Seed: {study.seed}.",
        "Runs in hindsight are the yardstick." if study.hindsight else "",
    ]
    return _card(title, lines, Table("", [], rows))


def of_result(result: StudyResult) -> str:
    rows = comparison.rows(result)
    header = [*comparison.columns(result), "mean", "95% interval", "from the first", "95% interval", ""]
    cells = [
        [*r.labels, r.mean, r.interval, r.difference, r.difference_interval, _notes(r)]
        for r in rows[:MOST_ROWS]
    ]
    used = [any(column) for column in zip(*cells, strict=True)]
    header, *cells = (list(compress(row, used)) for row in (header, *cells))
    table = Table(
        f"{rows[0].figure.capitalize()}, in weighted minutes", header, cells, len(rows) - len(cells)
    )
    lines = [" ".join(comparison.sentences(result)), *comparison.failures(result)[:1]]
    return _card(f"Study {result.study.name}: the result", lines, table)


def of_comparison(runs: Comparison) -> str:
    return _card(f"Comparison of {len(runs.runs)} runs", cautions(runs.runs), tables.figures(runs))


def _values(levels: Sequence[Level]) -> str:
    return _some([outcome.setting(level.label) for level in levels], MOST_VALUES, ", ")


def _notes(row: comparison.Row) -> str:
    return ", ".join(filter(None, [row.yardstick, *row.warnings]))


def _some(items: Sequence[str], most: int, between: str) -> str:
    return between.join([*items[:most], *[f"and {len(items) - most:,} more"] * (len(items) > most)])


def _card(title: str, lines: Iterable[str], table: Table | None = None) -> str:
    return render("card.html", title=title, lines=filter(None, lines), table=table)

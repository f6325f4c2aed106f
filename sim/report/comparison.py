"""A study's combinations, side by side."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from sim.analysis.words import plural, weighted
from sim.report.outcome import setting
from sim.study.criterion import PRICE, WORDS, criterion, parts, same_price
from sim.study.result import StudyResult
from sim.study.tables import SAVINGS

MOST_FAILURES = 20
MOST_PRICES = 5  # That get a sentence each.


class Row(NamedTuple):
    """The estimates are of the study's criterion. A cell is empty where there is no figure."""

    number: int
    labels: list[str]
    mean: str
    interval: str
    difference: str
    difference_interval: str
    verdict: str  # What the interval of the difference says.
    savings: list[tuple[str, str]]  # The solver's and rerouting's, each with its interval, if recorded.
    idle: bool  # Whether the solver saved nothing in any run.
    parts: dict[str, str]  # Means, by their headings.
    knock_on: str
    solver_seconds: str
    yardstick: str
    warnings: list[str]
    figure: str  # The criterion, in words.
    other_price: bool  # Than the first row's, so that their costs do not compare.


def columns(result: StudyResult) -> list[str]:
    return [column for column in result.varied if column != "hindsight"]


def rows(result: StudyResult) -> list[Row]:
    records = _records(result)
    figure = criterion(result.study)
    beside = parts(figure, records)
    return [_row(record, records[0], columns(result), figure, beside) for record in records]


def sentences(result: StudyResult) -> list[str]:
    records = _records(result)
    size = f"{plural(len(records), 'combination')}, each run {plural(result.study.replications, 'time')}"
    found = [f"The study has {size}."]
    rivals = [r for r in records if not (r.get("hindsight") or r["stranded_runs"] or r["failures"])]
    figure = criterion(result.study)
    if all(same_price(figure, record, records[0]) for record in records):
        found += _extremes(rivals, columns(result), figure, "")
    else:
        found.append(f"Costs compare only at the same {PRICE}.")
        others = [column for column in columns(result) if column != PRICE]
        for price in list(dict.fromkeys(record[PRICE] for record in rivals))[:MOST_PRICES]:
            alike = [record for record in rivals if record[PRICE] == price]
            found += _extremes(alike, others, figure, f" at {PRICE} {setting(price)}")
    if stranded := sum(record["stranded_runs"] for record in records):
        found.append(f"Trains were stranded in {plural(stranded, 'run')}, whose delay is not comparable.")
    if failed := sum(record["failures"] for record in records):
        found.append(f"{plural(failed, 'run')} failed.")
    return found


def _extremes(rivals: list[dict[str, Any]], varied: list[str], figure: str, at: str) -> list[str]:
    if len(rivals) < 2:
        return []
    means = [record[f"{figure}_mean"] for record in rivals]
    least, most = (rivals[means.index(pick(means))] for pick in (min, max))
    if least is most:
        return [f"Those that compare{at} have the same mean {WORDS[figure]}: {weighted(means[0])}."]
    return [
        f"The mean {WORDS[figure]}{at} is least with {_name(least, varied)}, at {weighted(min(means))}, "
        f"and greatest with {_name(most, varied)}, at {max(means):,.1f}."
    ]


def failures(result: StudyResult) -> list[str]:
    """Each error once, with the first row that it ended."""
    failed = result.runs.dropna(subset="error").groupby("error", sort=False)["row"]
    return [
        f"Row {own.iloc[0]}" + (f" and {len(own) - 1:,} more" if len(own) > 1 else "") + f": {error}"
        for error, own in failed
    ][:MOST_FAILURES]


def _records(result: StudyResult) -> list[dict[str, Any]]:
    table = result.summary
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _name(record: Mapping[str, Any], varied: list[str]) -> str:
    return ", ".join(f"{column} {setting(record[column])}" for column in varied if record[column] is not None)


def _row(
    record: Mapping[str, Any],
    first: Mapping[str, Any],
    varied: list[str],
    figure: str,
    beside: dict[str, str],
) -> Row:
    other_price = not same_price(figure, record, first)
    mean, low, high = (record[f"{figure}_{end}"] for end in ("mean", "low", "high"))
    difference, least, most = (
        None if record is first or other_price else record[f"{figure}_diff{end}"]
        for end in ("", "_low", "_high")
    )
    verdict = ""
    if least is not None and most is not None and not (record["stranded_runs"] or first["stranded_runs"]):
        verdict = "less" if most < 0 else "more" if least > 0 else "same" if least == most else "unclear"
    yardstick = "hindsight, a proven bound" if record["bound"] else "hindsight, a yardstick"
    warnings = {
        f"trains stranded in {plural(record['stranded_runs'], 'run')}": record["stranded_runs"],
        f"{plural(record['failures'], 'run')} failed": record["failures"],
    }
    return Row(
        record["combination"],
        ["" if record[column] is None else setting(record[column]) for column in varied],
        _cell(mean),
        _interval(low, high),
        _cell(difference, "+z,.1f"),
        _interval(least, most, "+z,.1f"),
        verdict,
        [
            (_cell(record[f"{name}_mean"]), _interval(record[f"{name}_low"], record[f"{name}_high"]))
            for name in SAVINGS
            if f"{name}_mean" in record
        ],
        record.get("saved_by_solver_mean") == 0 and not record.get("hindsight"),
        {heading: _cell(record[f"{name}_mean"]) for name, heading in beside.items()},
        _cell(record["knock_on_minutes_mean"]),
        _cell(record["solver_seconds_mean"], ",.2f"),
        yardstick if record.get("hindsight") else "",
        [warning for warning, count in warnings.items() if count],
        WORDS[figure],
        other_price,
    )


def _cell(number: float | None, form: str = "z,.1f") -> str:
    return "" if number is None else format(number, form).replace("-", "−")


def _interval(low: float | None, high: float | None, form: str = "z,.1f") -> str:
    return "" if low is None else f"{_cell(low, form)} to {_cell(high, form)}"

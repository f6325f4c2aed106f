"""The simulation against a real year: each half is fitted, and the other validated."""

import tempfile
import time
from pathlib import Path

import pandas

import turnout
from benchmarks.common import data, table


def halves() -> None:
    year = pandas.read_csv(data("observed") / "weymouth-2017.csv", dtype=str)
    with tempfile.TemporaryDirectory() as folder:
        first, second = Path(folder, "January to June.csv"), Path(folder, "July to December.csv")
        year[year.date < "2017-07"].to_csv(first, index=False)
        year[year.date >= "2017-07"].to_csv(second, index=False)
        for fitted, checked in (first, second), (second, first):
            imported, began = turnout.import_observed(fitted), time.perf_counter()
            scores = turnout.validate(imported, checked, jobs=1).scores[["error", "correlation"]]
            print(f"{checked.stem}, in {time.perf_counter() - began:.0f} s on one core:\n")
            table(["Trains", "Forecast", "Error", "Correlation"], scores.reset_index().to_numpy().tolist())

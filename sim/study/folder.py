"""A study's folder: what it was run with, and whether another study may go on in it."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import is_dataclass, replace
from pathlib import Path
from typing import Any

import scenarios
from optimizer.solvers import make_solver
from optimizer.solvers.named import is_named, looking_in
from scenarios.errors import InputError
from scenarios.files.faults import Place
from scenarios.files.folders import contents, staged, writing
from scenarios.files.saving import FILES as SCENARIO_FILES
from scenarios.files.saving import as_files, write_files
from sim.record.folder import FIGURES, REPORT
from sim.simulation import VERSION
from sim.study.combinations import module_solvers
from sim.study.design import Study
from sim.study.journal import Journal
from sim.study.lock import LOCK, locked
from sim.study.variants import MOST_SCENARIOS, SCENARIO, Variant

FORMAT = 1
VARIED = "scenarios"  # The folder of those that `vary` lists, each under its number.
_OURS = {
    *("study.json", "journal.jsonl", "runs.csv", "summary.csv", "scenario", REPORT, FIGURES),
    *(f"scenario/{name}" for name in SCENARIO_FILES),
    VARIED,
    *(
        f"{VARIED}/{n}{name}"
        for n in range(1, MOST_SCENARIOS + 1)
        for name in ("", *(f"/{f}" for f in SCENARIO_FILES))
    ),
}
# What must be the same, beside the version, for results to be mixed.
_IDENTITY = {
    "scenario_sha256": "scenario or other disruptions",
    "added_sizes": "list of disruptions",
    "vary": "`vary`",
    VARIED: "scenario under `vary`, or other disruptions",
    "options": "set of `options`",
    "own_solvers": "solver of your own",
    "named_solvers": "solver of your own",
    "hindsight": "`hindsight`",
    "seed": "`seed`",
}
_KEYS: dict[str, type] = {
    **dict.fromkeys(("name", "description", "version", "scenario_sha256"), str),
    **dict.fromkeys(("replications", "added_disruptions", "seed", "hindsight"), int),
    **dict.fromkeys(("varied", "own_solvers"), list),
    **dict.fromkeys(("vary", "options"), dict),
}


@contextmanager
def opened(study: Study, folder: Path) -> Iterator[Journal]:
    """Take a folder that is new, empty or this study's, for this process alone."""
    manifest = _manifest(study, folder)
    _check(folder, manifest)  # Before the lock too, whose file must not be left in a stranger's folder.
    with locked(folder):
        _check(folder, manifest)
        with writing(folder):
            for table in "summary.csv", "runs.csv", REPORT:  # They are there only when the study is finished.
                (folder / table).unlink(missing_ok=True)
            with staged(folder) as draft:  # First and alone, as it marks the folder as ours.
                text = json.dumps(manifest, indent=2, ensure_ascii=False)
                (draft / "study.json").write_text(text + "\n", encoding="utf-8")
            with staged(folder) as draft:
                write_files(study.base.whole, draft / "scenario")
            for number, variant in enumerate(_varied(study), 1):
                with staged(folder / VARIED) as draft:
                    write_files(variant.whole, draft / str(number))
            file = (folder / "journal.jsonl").open("a+b")
        try:
            with writing(folder):
                journal = Journal(file, len(study.rows))
            yield journal
        finally:
            with writing(folder):
                file.close()  # This tries once more to write what a full disk refused.


def read_manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((folder / "study.json").read_bytes())
    except (OSError, ValueError, RecursionError):
        manifest = None
    if isinstance(manifest, dict) and manifest.get("format", FORMAT) != FORMAT:
        cause = f"The study has format {manifest['format']}, and this version of turnout reads {FORMAT}."
        raise Place(str(folder)).error(cause, "Upgrade turnout.")
    if not isinstance(manifest, dict) or any(not isinstance(manifest.get(k), t) for k, t in _KEYS.items()):
        raise Place(str(folder)).error(
            "This is not a study's folder: its study.json is missing or damaged.",
            "Give a folder that `turnout study` wrote.",
        )
    return manifest


def read_study(folder: Path) -> Study:
    """The study that a folder was written by, from the folder alone."""
    manifest = read_manifest(folder)
    try:
        base = _read_variant("", folder / "scenario", manifest)
        listed = zip(manifest["vary"].get(SCENARIO, ()), manifest.get(VARIED, ()), strict=True)
        if varied := [
            _read_variant(str(label), folder / VARIED / str(number), noted)
            for number, (label, noted) in enumerate(listed, 1)
        ]:
            manifest["vary"][SCENARIO] = varied
        noted, named = (
            manifest.get("named_solvers", {}),
            module_solvers(manifest["options"], manifest["vary"]),
        )
        takes = {name: list(map(str, noted.get(name, ()))) for name in named}
        modules = (folder / manifest["modules"]).resolve() if "modules" in manifest else None
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError):
        raise Place(str(folder / "study.json")).error("The file is damaged.", "Restore it.") from None
    keys = "vary", "options", "replications", "seed", "hindsight", "name", "description"
    return Study(
        base.scenario,
        disruptions=base.added,
        _sizes=base.sizes,
        _folder=modules,
        _takes=takes,
        _places={(): Place(str(folder / "study.json"))},
        **{key: manifest[key] for key in keys},
    )


def _read_variant(label: str, folder: Path, noted: dict[str, Any]) -> Variant:
    whole = scenarios.load(folder / "scenario.yaml")
    own = len(whole.disruptions) - noted["added_disruptions"]
    sizes = tuple(map(int, noted.get("added_sizes", ())))
    if sizes and (min(sizes) < 0 or sum(sizes) != noted["added_disruptions"]):
        raise ValueError
    return Variant(label, whole.disrupted_by(whole.disruptions[:own]), whole.disruptions[own:], sizes)


def _varied(study: Study) -> list[Variant]:
    return [level.value for level in study.grid.varied.get(SCENARIO, ())]


def _noted(variant: Variant) -> dict[str, Any]:
    return {
        "scenario_sha256": _digest(variant.whole),
        "added_disruptions": len(variant.added),  # The last of the saved scenario's.
        **({"added_sizes": variant.sizes} if set(variant.sizes) - {1} else {}),
    }


def _manifest(study: Study, folder: Path) -> dict[str, Any]:
    grid = study.grid
    solvers = [level.value for level in (grid.fixed | grid.varied).get("solver", [])]
    named = grid.named_solvers()
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": study.name,
        "description": study.description,
        **_noted(study.base),
        **({VARIED: list(map(_noted, _varied(study)))} if SCENARIO in grid.varied else {}),
        "options": {key: levels[0].label for key, levels in grid.fixed.items()},
        "vary": {key: [level.label for level in levels] for key, levels in grid.varied.items()},
        "varied": grid.columns,
        "own_solvers": [*(_describe(each) for each in solvers if not isinstance(each, str)), *_named(study)],
        **({"named_solvers": named} if named else {}),
        **({"modules": _relative(study._folder or Path(), folder)} if named else {}),
        "hindsight": bool(study.hindsight),
        "replications": study.replications,
        "seed": study.seed,
    }


def _named(study: Study) -> list[str]:
    """The solvers that are named by their module, as they are made now with each set of options."""
    chosen = ((each.options.get("solver"), each.options["solver_options"]) for each in study.combinations)
    distinct = {repr(pair): pair for pair in chosen if is_named(pair[0])}
    with looking_in(study._folder):
        return [_describe(make_solver(str(name), options)) for name, options in distinct.values()]


def _relative(path: Path, folder: Path) -> str:
    """So that the two can move together."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # They are on two drives.
        return str(path.resolve())


def _describe(solver: object) -> str:
    """Its class, and a dataclass's options. An address in memory differs from one process to the next."""
    text = repr(solver)
    return text if is_dataclass(solver) and " at 0x" not in text else type(solver).__name__


def _digest(scenario: scenarios.Scenario) -> str:
    # Only what changes results. Its name may be its file's, and positions may be added while a study rests.
    nameless = replace(scenario, name="", description="", positions={})
    return hashlib.sha256(b"\0".join(as_files(nameless))).hexdigest()


def _check(folder: Path, manifest: dict[str, Any]) -> None:
    place, remedy = Place(str(folder)), "Give a new or empty folder."
    with writing(folder):
        if not folder.exists():
            return
        if not folder.is_dir():
            raise place.error("This is a file.", remedy)
        begun = (folder / "study.json").exists()
        for name in contents(folder):
            if name != LOCK and not (begun and (name in _OURS or name.startswith(f"{FIGURES}/"))):
                raise place.error(f"The folder holds {name}, which is not from a study.", remedy)
    if begun:
        earlier = read_manifest(folder)
        if (version := earlier["version"]) != VERSION:
            raise place.error(
                f"The study here was begun by turnout {version}, and this is {VERSION}: "
                "the figures of two versions would be mixed.",
                f"Go on with turnout {version}, or give a new folder to start afresh. "
                "`turnout report` still opens a finished study.",
            )
        for key, what in _IDENTITY.items():
            # The order of `vary` sets the order of the rows.
            before, now = (json.dumps(m.get(key), sort_keys=key != "vary") for m in (earlier, manifest))
            if before != now:
                raise place.error(f"The folder holds the results of a study with another {what}.", remedy)

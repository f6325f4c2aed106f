"""Notes as people read them, in the terminal and in notes.txt."""

from collections.abc import Iterable, Mapping

MOST_CASES = 3  # Of one finding, in the terminal.
Section = tuple[str, list[str]]  # A heading, and its lines.


def findings(notes: Mapping[str, list[str]]) -> list[Section]:
    return [(f"{finding} ({len(cases):,})", cases) for finding, cases in notes.items()]


def in_brief(notes: Mapping[str, list[str]]) -> list[Section]:
    return [(head, cases[:MOST_CASES] + ["…"] * (len(cases) > MOST_CASES)) for head, cases in findings(notes)]


def as_text(sections: Iterable[Section]) -> str:
    return "\n".join(f"{heading}\n" + "".join(f"  {line}\n" for line in lines) for heading, lines in sections)

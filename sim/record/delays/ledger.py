"""How late a duty is, and which roots its lateness has."""

from collections.abc import Mapping

TIMETABLE = "timetable"  # The root of what no disruption explains.
Shares = Mapping[str, int]  # Seconds, by root.


def split(seconds: int, shares: Shares) -> dict[str, int]:
    """Whole seconds in proportion to the shares. What rounding leaves goes to the largest remainders."""
    total = sum(shares.values())
    parts = {root: seconds * share // total for root, share in shares.items()}
    for root in sorted(shares, key=lambda root: -(seconds * shares[root] % total))[
        : seconds - sum(parts.values())
    ]:
        parts[root] += 1
    return {root: part for root, part in parts.items() if part}


class Ledger:
    """A train that runs early, or has slack in hand, is not late, and the lead absorbs what comes next."""

    def __init__(self) -> None:
        self.roots: Shares = {}  # Replaced on each change, so that a reference to it is a snapshot.
        self.lead = 0

    def lose(self, seconds: int, shares: Shares) -> dict[str, int]:
        """Returns the lateness that this adds, by root."""
        absorbed = min(self.lead, seconds)
        self.lead -= absorbed
        parts = split(seconds - absorbed, shares) if seconds > absorbed else {}
        self._book(parts)
        return parts

    def gain(self, seconds: int) -> dict[str, int]:
        """Returns the lateness that this takes away, as negative seconds by root."""
        recovered = min(sum(self.roots.values()), seconds)
        self.lead += seconds - recovered
        parts = {root: -part for root, part in split(recovered, self.roots).items()} if recovered else {}
        self._book(parts)
        return parts

    def _book(self, parts: Shares) -> None:
        if parts:
            totals = {root: self.roots.get(root, 0) + parts.get(root, 0) for root in {**self.roots, **parts}}
            self.roots = {root: seconds for root, seconds in totals.items() if seconds}

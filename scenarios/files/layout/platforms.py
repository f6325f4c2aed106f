"""The station track that a train takes where it names none."""

from typing import NamedTuple

from scenarios.files.layout.tracks import Hop, Tracks


class Run(NamedTuple):
    """A hop on one of its line's tracks."""

    hop: Hop
    track: str


def default_track(
    tracks: Tracks, station: str, stops: bool, arriving: Run | None, leaving: Run | None
) -> str:
    """The track over the fewest switches, on the side of the station that this direction uses."""
    if not tracks.stations[station].crossovers and (run := arriving or leaving):
        return next(iter(tracks.joined(station, run.hop.line, run.track)))
    kinds = tracks.stations[station].tracks
    platforms = [track for track, kind in kinds.items() if kind == "platform" and stops]
    options = platforms or [track for track, kind in kinds.items() if kind != "yard"] or list(kinds)
    moves = [(arriving, arriving.hop.enters_by)] if arriving else []
    moves += [(leaving, leaving.hop.leaves_by)] if leaving else []
    if moves and len(options) > 1:
        run, end = moves[0]
        half = len(options) // 2
        towards_b = end == ("A" if arriving else "B")
        options = options[:half] if _keeps_first_side(run.hop, towards_b) else options[half:]

    def switches(track: str) -> int:
        return sum(len(tracks.switches(station, end, track, run.hop.line, run.track)) for run, end in moves)

    return min(options, key=switches)


def _keeps_first_side(hop: Hop, towards_b: bool) -> bool:
    """Trains keep the side that they have on the line. Single track has none, so their heading decides."""
    own, opposite = hop.usual_tracks[:1], Hop(hop.line, not hop.forward).usual_tracks[:1]
    if not opposite or own == opposite:
        return towards_b
    order = list(hop.line.tracks)
    return order.index(own[0]) < order.index(opposite[0])

"""The station in a name such as "Brenmoor Platform 2"."""

import re

JOINED = "Stops taken as one station, as their names differ only in the platform"

_WORDS = (
    "platforms?|platf|plat|plt|pl|tracks?|trk|bay|gleis|gl|bahnsteig|bstg|steig|kante|voie|quai|spoor|perron|"
    "peron|tor|kolej|koľaj|nástupiště|nástupište|binario|bin|vía|via|andén|anden|andana|plataforma|linha|"
    "linia|spår|spor|raide|laituri|vágány|платформа|путь|колія"
)
_LABEL = r"(?:\d{1,3} ?[a-z]?|[a-z]\d{0,2}|[ivx]{2,4})"
_LABELS = rf"{_LABEL}(?: ?[/&+-] ?{_LABEL})*"
_PLATFORM = (
    rf"(?:{_WORDS})(?:[.:]? (?:n[or]\.? ?|#)?|\.|(?=\d)){_LABELS}|\d{{1,2}}\.? (?:{_WORDS})"
    r"|(?:(?:north|south|east|west|in|out|city)[ -]?bound|[nsew]b|uptown(?= platform))(?: platform)?"
    r"|(?:north|south|east|west|up|down|arrivals?|departures?) platform"
)
_GAP = r"[\s,:;/()\[\]–—_-]"
_AFTER = re.compile(
    rf"(?:{_GAP}{{1,4}}(?:{_PLATFORM})|\s?\d{{1,2}}(?:番線|番のりば|站台|号站台))[)\]]?$", re.I
)
_BEFORE = re.compile(rf"^(?:{_WORDS})\.? {_LABELS}{_GAP}+(?=\w)", re.I)
_BARE = re.compile(
    rf"{_GAP}{{1,4}}#?(?:{_LABELS}|up|down|(?:to|towards|richtung|direction) .+?)[)\]]?$", re.I
)


def without_platform(name: str) -> str:
    """Without words that can only name a platform or a direction."""
    for pattern in (_AFTER, _AFTER, _BEFORE):  # A platform may be followed by its track.
        name = pattern.sub("", name) or name
    return name


def without_label(name: str) -> str:
    """Without a last number, letter or destination, which may as well belong to a station's name."""
    return _BARE.sub("", name) or name

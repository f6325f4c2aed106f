"""Which code page a file is in. Nothing marks it, so each reading is tried as the words of one language."""

import re
import warnings
from collections.abc import Collection, Sequence

from scenarios.files.faults import Place

_GERMAN = "äöüß"
_CENTRAL = [
    "ąćęłńóśźż",
    "áčďéěíňóřšťúůýž",
    "áäčďéíĺľňóôŕšťúýž",
    "áéíóöőúüű",
    "ăâîşţ",
    "čćđšž",
    _GERMAN,
]
# The letters beyond ASCII of each language. The rarer pages are here so that their text is not taken for
# that of a common one.
_ALPHABETS = {
    "windows-1250": _CENTRAL,
    "windows-1251": ["абвгдежзийклмнопрстуфхцчшщъыьэюяёєіїґў", "абвгдежзиклмнопрстуфхцчшђјљњћџѓѕќ"],
    "windows-1252": [
        "àâæçéèêëîïôœùûüäöß",  # French, and German beside it as in Switzerland and Belgium.
        "áéíñóúüàèòïçªº",
        "áàâãçéêíóôõúªº",
        "àèéìòóù",
        "åäöéü",
        "æøåéü",
        "áðéíóúýþæö",
        "äöõüšž",
    ],
    "windows-1253": ["αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐ"],
    "windows-1254": ["çğıİöşüâ"],
    "windows-1255": ["אבגדהוזחטיךכלםמןנסעףפץצקרשת"],
    "windows-1257": ["ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"],
    "mac-roman": [_GERMAN],
}
_COMMON = ("windows-1250", "windows-1251", "windows-1252")
_MARKS = "\xa0\xad–—‘’‚“”„«»…•·°§№€£©®™×"
_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*")
_LETTER = r"[^\W\d_]"
_ODD = re.compile(
    "|".join(
        [
            rf"{_LETTER}[‚„“”«»•°§©®™]{_LETTER}|[£€]{_LETTER}|{_LETTER}[£€№]",  # A sign inside a word.
            r"[a-z][ά-ώа-џא-ת]|[ά-ώа-џא-ת][a-z]",  # Two scripts in a word.
            r"[à-öø-ž]{5}|^[à-öø-ž]{4}$",  # Accents on every letter.
            r"[aeiouy][ŕĺ]|[ŕĺ](?![b-df-hj-np-tv-zčďňšťž])",  # These stand for vowels in Slovak.
            rf"ς{_LETTER}",
        ]
    )
)
_LATIN_2 = "iso-8859-2"
# It has š, ž, Š and Ž where Windows-1250 has ą, ľ, © and ®. These spellings tell of taking one for the other.
# Real names have a few of them, so they choose between the two readings and rule out neither.
_SWAPPED = re.compile(
    r"(?:^|[aeouy])ą|ą[aeiouyómn]|ľ[eéěiíl]|^[©®][a-zà-ž]"
    r"|[cdfghjkstwz]š[b-df-hj-np-tv-z]|š[bdgzż]|^[šž]$|^ť[b-df-hj-np-tv-z]"
)
_REMEDY = (
    "Save it as UTF-8, or name the right one: `encoding: NAME` in a scenario, "
    "`--encoding NAME` for an import."
)


def code_page(files: Sequence[tuple[bytes, Place]]) -> str:
    """The one code page of all these files. Raises InputError unless just one reading is plausible."""
    words = list({match[0] for data, _ in files for match in _WORD.finditer(data)})
    readings: dict[str, str] = {}
    for page, alphabets in _ALPHABETS.items():
        text = b" ".join(words).decode(page, "replace")
        if _is_plausible(text, alphabets):
            readings.setdefault(text, page)
    pages = list(readings.values())
    latin_2 = b" ".join(words).decode(_LATIN_2)
    rivals = [_LATIN_2] if latin_2 not in readings and _is_plausible(latin_2, _CENTRAL) else []
    if pages == ["windows-1250"] and rivals:
        return _central_page(files, words)
    if pages == ["windows-1251"] and _is_koi8(*readings):
        pages.append("koi8-u")
    if len(pages) == 1:
        return pages[0]
    if not pages:
        _refuse_damaged_utf8(files, words)
    # ISO-8859-2 is only offered here, as text in DOS's pages and in other ISO pages often passes for it.
    place, shown = _readings(files, words, [*(pages or _COMMON), *rivals])
    raise place.error(
        f"The text is not UTF-8, and its code page is unclear: this line reads {shown}.", _REMEDY
    )


def _central_page(files: Sequence[tuple[bytes, Place]], words: Collection[bytes]) -> str:
    """The better spelt reading. In a tie, as of Piątek and Pištek, the commoner one and a warning."""
    pages = "windows-1250", _LATIN_2
    odd = {page: sum(bool(_SWAPPED.search(word.decode(page).lower())) for word in words) for page in pages}
    if len(set(odd.values())) == 1:
        place, shown = _readings(files, words, pages)
        doubt = place.error(f"This line reads {shown}, and the first is taken.", _REMEDY)
        warnings.warn(str(doubt), UnicodeWarning, stacklevel=1)
    return min(pages, key=odd.__getitem__)


def _is_koi8(text: str) -> bool:
    """In Windows-1251 its capitals and small letters change places, as in `тВЕРЬ`."""
    words = text.split()
    return 2 * sum(len(word) > 2 and word[0].islower() and word[1:].isupper() for word in words) > len(words)


def _readings(
    files: Sequence[tuple[bytes, Place]], words: Collection[bytes], pages: Sequence[str]
) -> tuple[Place, str]:
    line, place = _telling_line(files, words, pages)
    return place, " or ".join(f"{line.decode(page, 'replace')!r} in {page}" for page in pages)


def _refuse_damaged_utf8(files: Sequence[tuple[bytes, Place]], words: Collection[bytes]) -> None:
    """Text in a code page is hardly ever valid UTF-8, so text that mostly is has been damaged or mixed."""
    text = b" ".join(words).decode("utf-8", "replace")
    if sum(not letter.isascii() for letter in text) < 2 * text.count("\ufffd"):
        return
    for data, place in files:
        try:
            data.decode("utf-8")
        except UnicodeDecodeError as error:
            raise _line_at(data, error.start, place).error(
                "This line is not UTF-8, though other text in the file is.",
                "Type its accented letters again, and save the file as UTF-8.",
            ) from None


def _line_at(data: bytes, at: int, place: Place) -> Place:
    return Place(place.file, (data.count(b"\n", 0, at) or data.count(b"\r", 0, at)) + 1)


def _is_plausible(text: str, alphabets: Sequence[str]) -> bool:
    letters = {letter for letter in set(text) if not letter.isascii() and letter not in _MARKS}
    if not any(letters <= set(alphabet + alphabet.upper()) for alphabet in alphabets):
        return False
    return not any(_ODD.search(word.lower()) or _has_stray_capital(word) for word in text.split())


def _has_stray_capital(word: str) -> bool:
    """As in `CrŽteil`. Short codes such as `KoŁ` have them too, and are let through."""
    return any(
        word[at].isupper() and not word[at].isascii() and word[at - 1].islower() and len(word) > 5
        for at in range(1, len(word))
    )


def _telling_line(
    files: Sequence[tuple[bytes, Place]], words: Collection[bytes], pages: Sequence[str]
) -> tuple[bytes, Place]:
    """Part of the first line on which the readings differ most."""
    spread = {word: len({word.decode(page, "replace") for page in pages}) for word in words}
    most = max(spread.values())
    found = ((data, place, match) for data, place in files for match in _WORD.finditer(data))
    data, place, match = next(each for each in found if spread[each[2][0]] == most)
    at = match.start()
    line = data[max(at - 30, 0) : at].replace(b"\r", b"\n").rpartition(b"\n")[2]
    line += data[at : at + 40].splitlines()[0]
    return line, _line_at(data, at, place)

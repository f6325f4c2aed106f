"""Tables as people save them give the clean scenario, or a message that names the cause."""

import contextlib
import csv
import io
import random
import subprocess
import sys
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

import scenarios
from scenarios import InputError, limits
from scenarios.files.faults import Faults, Place
from scenarios.files.loading import loads
from scenarios.files.spreadsheets.table import delimiter_of, read_table
from scenarios.files.text import decode

TABLES = {
    "blocks": "block,station,kind\nŁódź/1,Łódź,platform\n12,,line\nB,Świdnik,platform",
    "links": "from,leaves_by,to,enters_by,seconds_IC\nŁódź/1,B,12,A,30\n12,B,B,A,",
    "trains": "train,class,weight\n0123,IC,1.5",
    "steps": "train,block,seconds,call,arrival,departure\n"
    "0123,Łódź/1,30,stop,19:05,23:50\n0123,12,600,,,\n0123,B,30,stop,24:10:30,",
}
SHEET = "xl/worksheets/sheet1.xml"


def rows_of(name):
    return [line.split(",") for line in TABLES[name].splitlines()]


def as_text(rows, delimiter=",", title=""):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return title + text.getvalue()


def european(rows):
    return [[c.replace(".", ",") if c.replace(".", "").isdigit() else c for c in row] for row in rows]


def workbook(path, **sheets):
    """A cell is a value, or a value and its format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, row in enumerate(rows, 1):
            for c, cell in enumerate(row, 1):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                made = sheet.cell(r, c, None if value == "" else value)
                made.number_format = code or made.number_format
    book.save(path)
    return path


def rewrite(path, change, part=SHEET):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name, data in parts.items():
            new.writestr(name, change(data) if name == part else data)


def refusal(source):
    with pytest.raises(InputError) as caught:
        scenarios.load(source)
    return str(caught.value)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "scenario.yaml").write_text("format: 1\ntables: .\n")
    for name, text in TABLES.items():
        (tmp_path / f"{name}.csv").write_text(text, "utf-8")
    return tmp_path


@pytest.fixture
def clean(folder):
    return scenarios.load(folder)


def replace_table(folder, name, rows):
    (folder / f"{name}.csv").unlink()
    return workbook(folder / f"{name}.xlsx", Sheet=rows)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1250"])
@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("title", ["", "sep={}\r\n", '"Plan" for May; draft, 2\r\n\r\nTrain\r\n'])
def test_text_as_saved(folder, clean, encoding, delimiter, title):
    for name in TABLES:
        header, *rows = european(rows_of(name))
        header = [f"\xa0{cell.replace('_', ' ').title()} " for cell in header]
        rows = [["", *row, ""] for row in (header, [""], *rows)]
        text = as_text(rows, delimiter, title.format(delimiter)).replace("19:05", "7:05 PM")
        (folder / f"{name}.csv").unlink()
        (folder / f"{name.title()}.txt").write_bytes(text.encode(encoding))
    assert scenarios.load(folder) == clean


@pytest.mark.parametrize(
    "times",
    [
        [time(19, 5), timedelta(hours=23, minutes=50), timedelta(hours=24, seconds=630)],
        [(19 / 24 + 5 / 1440, "h:mm AM/PM"), (2350, "00\\:00"), (1 + 630 / 86400, "hh:mm")],
        [datetime(2025, 3, 1, 19, 5), datetime(2025, 3, 1, 23, 50), datetime(2025, 3, 2, 0, 10, 30)],
    ],
)
def test_one_workbook(folder, clean, times):
    cells = {"0123": (123, "0000"), "12": 12.0, "1.5": 1.5, "30": 30.000000000000004}
    cells |= dict(zip(["19:05", "23:50", "24:10:30"], times, strict=True))
    sheets = {
        n.title(): [["Plan"], [], *([cells.get(c, c) for c in row] for row in rows_of(n))] for n in TABLES
    }
    workbook(folder / "plan.xlsx", Cover=[["Plan"]], **sheets)
    for name in TABLES:
        (folder / f"{name}.csv").unlink()
    assert scenarios.load(folder) == clean
    assert loads("format: 1\nname: scenario\ntables: plan.xlsx", folder) == clean


def test_formulas_count_by_their_saved_values(folder, clean):
    path = replace_table(folder, "trains", [["train", "class", "weight"], ["0123", "IC", "=3/2"]])
    assert "trains.xlsx[Sheet]:2: `weight` holds a formula with no saved value" in refusal(folder)
    rewrite(path, lambda xml: xml.replace(b"<v />", b"<v>1.5</v>").replace(b"<v></v>", b"<v>1.5</v>"))
    assert scenarios.load(folder) == clean


@pytest.mark.parametrize(
    ("cell", "words"),
    [(date(2025, 1, 2), "date or time 2025-01-02"), ((1e5, "0.00E+00"), "1E05"), ("#REF!", "error #REF!")],
)
def test_names_that_a_spreadsheet_changed(folder, cell, words):
    replace_table(folder, "blocks", [*rows_of("blocks"), [cell, "", "line"]])
    assert words in refusal(folder)


def test_a_merged_cell_stands_in_each_row(tmp_path):
    book = openpyxl.load_workbook(workbook(tmp_path / "t.xlsx", S=[["a", "b"], [1, "x"], [2], [3]]))
    book.active.merge_cells("B2:B3")
    book.save(tmp_path / "t.xlsx")
    assert [row.text("b") for row in read_table(tmp_path / "t.xlsx", Faults(), ["a", "b"])] == ["x", "x", ""]


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        ("trains.csv", 'train,weight\n0123,"1,234"', "thousands or decimals"),
        ("trains.csv", "train;weight\n0123;1.234", "thousands or decimals"),
        ("trains.tsv", "train\n0123", "trains.csv and trains.tsv"),
        ("blocks.csv", "X,,line\n" + TABLES["blocks"], "above the header"),
        ("steps.csv", TABLES["steps"].replace("19:05", "2025-03-01 19:05"), "a date, or none"),
        ("scenario.yaml", "format: 1\ntables: .\nencoding: rot13", "windows-1250"),
    ],
)
def test_what_is_ambiguous(folder, file, text, words):
    (folder / file).write_text(text, "utf-8")
    assert words in refusal(folder)


@pytest.mark.parametrize("text", ["Minutes\nminutes\n2,5\n1\n", "Day;Minutes\nMon;2,5\nTue;1E+00\nTotal;3,5"])
def test_observations(folder, text):
    (folder / "seen.csv").write_text(text)
    scenario = "format: 1\ntables: .\ndisruptions: {random_delay: {share: 1, observations: seen.csv}}"
    assert loads(scenario, folder).disruptions[0].observations == (150, 60)


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Łódź Kraków", "cp1250"),
        ("Plzeň Přerov", "cp1250"),
        ("Braşov Galaţi", "cp1250"),
        ("Москва Тверь", "cp1251"),
        ("Київ Львів", "cp1251"),
        ("Zürich – Köln", "cp1252"),
        ("Málaga Logroño", "cp1252"),
        ("Malmö Västerås", "cp1252"),
        ("Elbląg Dąbrowa Grudziądz", "cp1250"),
        ("Vyškov Benešov", "iso-8859-2"),
        ("Šumperk Žatec", "iso-8859-2"),
        ("Križevci Požega", "iso-8859-2"),
        ("Frenštát Pernštejn Přerov", "cp1250"),
        ("DĄbrowa Łódź", "cp1250"),
        ("Москва Тверь кВТ", "cp1251"),
        ("Eskişehir Gümüşhane Elazığ", "cp1254"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_code_pages(text, page):
    assert decode(text.encode(page), Place("f")) == text


@pytest.mark.parametrize(("text", "other"), [("Piątek", "Pištek"), ("Veľký", "Vežký")])
def test_windows_1250_that_could_be_latin_2_is_read_with_a_warning(text, other):
    with pytest.warns(UnicodeWarning, match=f"f:1: .*{text}' in windows-1250 or '{other}' in iso-8859-2"):
        assert decode(text.encode("cp1250"), Place("f")) == text


@pytest.mark.parametrize(
    ("text", "page"),
    [("Žilina", "cp852"), ("Казань", "cp866"), ("Sèvres", "cp850"), ("Klaipėda Panevėžys", "iso-8859-4")],
)
def test_other_pages_are_not_taken_for_latin_2(text, page):
    with pytest.raises(InputError, match="code page is unclear"):
        decode(text.encode(page), Place("f"))


def test_latin_2_is_offered():
    with pytest.raises(InputError, match="'Oświęcim' in iso-8859-2"):
        decode("Oświęcim".encode("iso-8859-2"), Place("f"))


def test_koi8_is_not_taken_for_windows_1251():
    with pytest.raises(InputError, match="code page is unclear"):
        decode("Тверь Омск".encode("koi8-r"), Place("f"))


def test_an_unclear_code_page_can_be_stated(folder):
    for name, text in TABLES.items():
        text = text.replace("Łódź", "Sèvres").replace("Świdnik", "Créteil")
        (folder / f"{name}.csv").write_text(text, "utf-8" if name == "steps" else "cp1252")
    assert all(words in refusal(folder) for words in ("blocks.csv:2", "Sčvres", "Sèvres", "`encoding"))
    (folder / "scenario.yaml").write_text("format: 1\nname: Genève\ntables: .\nencoding: cp1252", "cp1252")
    scenario = scenarios.load(folder)
    assert (scenario.name, next(iter(scenario.network.blocks))) == ("Genève", "Sèvres/1")


def test_mixed_encodings_are_refused():
    with pytest.raises(InputError, match="f:2: This line is not UTF-8"):
        decode("Łódź\n".encode() + "Köln".encode("cp1250"), Place("f"))


def test_no_break_spaces_in_a_scenario(folder, clean):
    (folder / "scenario.yaml").write_text("format:\xa01\ntables:\n\xa0\xa0.\n", "utf-8")
    assert scenarios.load(folder) == clean


def test_delimiter_of():
    assert [delimiter_of(line) for line in ("a", '"a,b,c";d', "a\tb")] == [",", ";", "\t"]


def test_silesia_as_saved_in_poland(data, tmp_path):
    for name in TABLES:
        rows = csv.reader((data / "silesia" / f"{name}.csv").read_text("utf-8").splitlines())
        text = as_text(european(rows), ";", "Rozkład jazdy, Śląsk;;\r\n")
        (tmp_path / f"{name}.csv").write_bytes(text.encode("cp1250"))
    case = data / "silesia" / "case-1.yaml"
    assert loads(case.read_text("utf-8"), tmp_path) == scenarios.load(case)


def test_limits(folder, monkeypatch):
    (folder / "trains.csv").write_text("train\n" + "T\n" * (limits.MOST_TRAINS + 1))
    with open(folder / "steps.csv", "wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + 1)
    replace_table(folder, "blocks", rows_of("blocks"))
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 1000)
    assert all(words in refusal(folder) for words in ("100,000 rows", "256 MB", "unpacks"))
    with open(folder / "scenario.yaml", "wb") as file:
        file.truncate(limits.MOST_DOCUMENT_BYTES + 1)
    assert "16 MB" in refusal(folder)


def test_a_million_empty_rows(folder, clean):
    empty = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (n, n) for n in range(9, 2**20, 4))
    path = replace_table(folder, "blocks", rows_of("blocks"))
    rewrite(
        path,
        lambda xml: xml.replace(b"</sheetData>", empty + b"</sheetData>").replace(b':C4"', b':C1048576"'),
    )
    assert scenarios.load(folder) == clean


def test_entities_are_refused(folder):
    rewrite(replace_table(folder, "blocks", rows_of("blocks")), b'<!DOCTYPE a [<!ENTITY b "c">]>'.__add__)
    assert "damaged" in refusal(folder)


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data))
        junk = rng.choice([b"", b'"', b"\n", b";", b",", b"\0", b"9999999", b"-", b"e99", rng.randbytes(2)])
        data[at : at + rng.randint(0, 4)] = junk
    return bytes(data)


def test_damaged_text_gives_no_traceback(folder):
    rng = random.Random(0)
    for _ in range(400):
        name = rng.choice(list(TABLES))
        path = folder / f"{name}.csv"
        path.write_bytes(damaged(TABLES[name].encode(rng.choice(["utf-8", "utf-16", "cp1250"])), rng))
        with contextlib.suppress(InputError):
            scenarios.load(folder)
        path.write_text(TABLES[name], "utf-8")


def test_damaged_workbooks_give_no_traceback(folder):
    rng = random.Random(0)
    rows = [[{"19:05": time(19, 5), "30": 30}.get(cell, cell) for cell in row] for row in rows_of("steps")]
    path = replace_table(folder, "steps", rows)
    whole = path.read_bytes()
    for _ in range(300):
        part = rng.choice(
            [None, SHEET, SHEET, "xl/workbook.xml", "xl/styles.xml", "xl/_rels/workbook.xml.rels"]
        )
        path.write_bytes(whole if part else damaged(whole, rng))
        if part:
            rewrite(path, lambda xml: damaged(xml, rng), part)
        with contextlib.suppress(InputError):
            scenarios.load(folder)


def test_the_command_starts_without_openpyxl():
    code = "import sys, turnout.cli; assert 'openpyxl' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)

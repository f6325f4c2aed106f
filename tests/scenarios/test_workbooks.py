"""Workbooks as other programs write them, built here from their XML."""

import contextlib
import random
import zipfile

import pytest

import scenarios
from scenarios import InputError, limits
from scenarios.files.spreadsheets.cells import Moment, Scientific, Unreadable
from scenarios.files.spreadsheets.sheets import TableFile
from scenarios.importing.timetable.read import read_timetable

STYLES = '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="1"/></cellXfs></styleSheet>'


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as file:
        for name, xml in parts.items():
            file.writestr(name, xml)
    return path


def links(**targets):
    each = (f'<Relationship Id="{k}" Type="x/{k}" Target="{target}"/>' for k, target in targets.items())
    return f"<Relationships>{''.join(each)}</Relationships>"


def xlsx(folder, rows, merges=(), rename=str):
    merged = "".join(f'<mergeCell ref="{merge}"/>' for merge in merges)
    related = links(worksheet="sheets/a%20b.xml", sharedStrings="strings.xml", styles="styles.xml")
    parts = {
        "_rels/.rels": links(officeDocument="xl/book.xml"),
        "xl/book.xml": '<workbook><sheet name="S" r:id="worksheet"/></workbook>',
        "xl/_rels/book.xml.rels": related,
        "xl/strings.xml": "<sst><si><t>Quay</t></si></sst>",
        "xl/styles.xml": STYLES,
        "xl/sheets/a%20b.xml": f"<worksheet><sheetData>{rows}</sheetData>{merged}</worksheet>",
    }
    return zipped(folder / "t.xlsx", {rename(name): xml for name, xml in parts.items()})


def xlsx_rows(*rows):
    def cell(value):
        return f'<c t="str"><v>{value}</v></c>' if isinstance(value, str) else f'<c s="2"><v>{value}</v></c>'

    return "".join(f"<row>{''.join(map(cell, each))}</row>" for each in rows)


def ods(folder, *tables):
    hiding = '<style:style style:name="off"><style:table-properties table:display="false"/></style:style>'
    body = f"<office:spreadsheet>{''.join(tables)}</office:spreadsheet>"
    return zipped(folder / "t.ods", {"content.xml": f"<office:document>{hiding}{body}</office:document>"})


def table(*rows, name="S", style="on"):
    return f'<table:table table:name="{name}" table:style-name="{style}">{"".join(rows)}</table:table>'


def row(*cells, times=1):
    xml = "".join(each if each.startswith("<") else cell(each) for each in cells)
    return f'<table:table-row table:number-rows-repeated="{times}">{xml}</table:table-row>'


def cell(text="", attributes="", times=1, tag="table-cell", before=""):
    inside = before + (text and f"<text:p>{text}</text:p>")
    return f'<table:{tag} table:number-columns-repeated="{times}" {attributes}>{inside}</table:{tag}>'


def typed(kind, value, shown):
    key = "value" if kind in ("float", "percentage") else f"{kind}-value"
    return cell(shown, f'office:value-type="{kind}" office:{key}="{value}"')


def read(path):
    return {line.place.line: line.cells for line in TableFile(path).workbook.lines("S")}


def departures(path):
    return {trip.name: [visit.departure for visit in trip.visits] for trip in read_timetable(path).trips}


@pytest.mark.parametrize(
    ("xml", "text"),
    [
        ('<c t="inlineStr"><v>47</v><is><t>47</t></is></c>', "47"),
        ('<c t="inlineStr"><is><r><t>4</t></r><r><t>7</t></r></is><v>0</v></c>', "47"),
        ('<c t="inlineStr"><v>47</v></c>', "47"),
        ('<c t="s"><v>0</v><is><t>Quay</t></is></c>', "Quay"),
    ],
)
def test_a_value_that_is_written_twice(tmp_path, xml, text):
    assert read(xlsx(tmp_path, f"<row>{xml}</row>")) == {1: [text]}


def test_cells_and_rows_follow_empty_ones(tmp_path):
    rows = '<row r="4"/><row><c r="B5"/><c r="C5"/><c><v>1</v></c></row>'
    rows += '<row r="8"><c r="A8"/></row><row><c><v>2</v></c></row>'
    assert read(xlsx(tmp_path, rows)) == {5: ["", "", "", "1"], 9: ["2"]}


def test_what_a_merge_covers_is_unseen(tmp_path):
    rows = xlsx_rows("abc", "def", "", "ghi", "j")
    assert read(xlsx(tmp_path, rows, ["A1:B2", "A3:A5"])) == {
        1: ["a", "", "c"],
        2: ["a", "", "f"],
        4: ["", "h", "i"],
    }


@pytest.mark.parametrize(
    "rename", [str.upper, lambda n: n.replace("/", "\\"), lambda n: n.replace("%20", " ")]
)
def test_names_of_parts(tmp_path, rename):
    assert read(xlsx(tmp_path, '<row><c t="s"><v>0</v></c></row>', rename=rename)) == {1: ["Quay"]}


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("16:29:59.9999999", "16:30"),
        ("T16:30:15.0001Z", "16:30:15"),
        ("PT16H29M59.99S", "16:30"),
        ("P1DT1H10M", "25:10"),
        ("-PT5M", "-00:05"),
        ("1899-12-30T16:30:00", "16:30"),
        ("1900-01-01T01:10:00", "25:10"),
        ("2025-03-01T23:59:59.9999", "2025-03-02 00:00:00"),
        ("2025-03-02", "2025-03-02 00:00:00"),
        ("P1M", "P1M"),
    ],
)
def test_iso_times(tmp_path, value, text):
    assert read(xlsx(tmp_path, f'<row><c s="1" t="d"><v>{value}</v></c></row>')) == {1: [text]}


@pytest.mark.parametrize(
    "text",
    [
        "train,station,departure\n9,A,{}\n9,B,{}\n9,C,{}\n9,D,",
        "train,9\nA,{}\nB,{}\nC,{}\nD,1 days 02:00:00",
    ],
)
def test_timedeltas_as_text(tmp_path, text):
    path = tmp_path / "t.csv"
    path.write_text(text.format("0 days 23:00:00", "0 days 23:29:59.999999999", '"1 day, 1:10:00"'))
    assert departures(path) == {"9": [82800, 84600, 90600, None]}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["train", "station", "time"], ["9", "A", 0.25], ["9", "B", 0.3]], "fraction of a day it is 07:12"),
        ([["train", "9"], ["A", 0.25], ["B", 0.3]], "fractions of a day need a time format"),
    ],
)
def test_days_with_no_time_format(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        read_timetable(xlsx(tmp_path, xlsx_rows(*rows)))


@pytest.mark.parametrize(
    ("xml", "text"),
    [
        (typed("float", "1234.5", "1.234,50"), "1234.5"),
        (typed("float", "2.4", "02"), "2.4"),
        (typed("float", "47", "0047"), "0047"),
        (typed("float", "705", "07:05"), "07:05"),
        (typed("float", "100000", "1,00E+05"), Scientific("100000")),
        (typed("percentage", "0.5", "50%"), "0.5"),
        (typed("boolean", "true", "WAHR"), "TRUE"),
        (typed("time", "PT25H09M59.9999S", "01:10"), Moment("25:10")),
        (typed("date", "1899-12-31T01:10:00", "01:10"), Moment("25:10")),
        (typed("date", "2025-03-02", "2.3.25 00:00"), Moment("2025-03-02 00:00:00")),
        (typed("date", "2025-01-02", "1-2"), Moment("2025-01-02")),
        (cell('a<text:s text:c="2"/><text:span>b<text:tab/>c</text:span>d'), "a  b\tcd"),
        (cell("a</text:p><text:p>b"), "a\nb"),
        (cell("Quay", before="<office:annotation><text:p>Ask</text:p></office:annotation>"), "Quay"),
        (cell("Qu<office:annotation><text:p>Ask</text:p></office:annotation>ay"), "Quay"),
        (cell("Quay", before=f"<draw:frame>{table(row('x'))}</draw:frame>"), "Quay"),
        (cell("", 'table:formula="of:=1"'), Unreadable("a formula with no saved value")),
        (cell("Err:502", 'table:formula="of:=A"'), Unreadable("the error Err:502")),
    ],
)
def test_ods_cells(tmp_path, xml, text):
    (found,) = read(ods(tmp_path, table(row(xml))))[1]
    assert found == text
    assert isinstance(found, type(text))


def test_ods_repeats_and_merges(tmp_path):
    spans = 'table:number-rows-spanned="3" table:number-columns-spanned="2"'
    rows = table(
        row(cell(times=2**14), times=2),
        f"<table:table-row-group>{row(cell(times=2), cell('a', times=2))}</table:table-row-group>",
        row(cell("b", spans), cell("old", tag="covered-table-cell"), "c", cell(times=2**14)),
        row(cell("old", times=2, tag="covered-table-cell"), "d", times=2),
        row("", "e"),
        row(cell(times=2**14), times=2**24),
    )
    assert read(ods(tmp_path, rows)) == {
        3: ["", "", "a", "a"],
        4: ["b", "", "c"],
        5: ["b", "", "d"],
        6: ["b", "", "d"],
        7: ["", "e"],
    }


def test_ods_timetable_of_several_sheets(tmp_path):
    def sheet(train, hour, **more):
        times = [typed("time", f"PT{hour}H{minute}M00S", "") for minute in (0, 30)]
        return table(row("Train", train), row("A", times[0]), row("B", times[1]), name=train, **more)

    path = ods(tmp_path, sheet("1", 6), sheet("2", 7, style="off"), sheet("3", 8))
    assert departures(path) == {"1": [6 * 3600, None], "3": [8 * 3600, None]}
    assert [trip.name for trip in read_timetable(path, sheet="2").trips] == ["2"]


def test_ods_holds_a_scenario(tmp_path):
    texts = {
        "blocks": "block,station,kind\nA,Quay,platform\nL,,line",
        "links": "from,leaves_by,to,enters_by\nA,B,L,A",
        "trains": "train\n9",
        "steps": "train,block,seconds,call,departure\n9,A,30,stop,7:00\n9,L,60,,",
    }
    (tmp_path / "scenario.yaml").write_text("format: 1\ntables: .\n")
    sheets = {n: table(*(row(*line.split(",")) for line in t.split("\n")), name=n) for n, t in texts.items()}
    book = ods(tmp_path, *sheets.values())
    from_book = scenarios.load(tmp_path)
    book.unlink()
    for name, sheet in sheets.items():
        ods(tmp_path, sheet).rename(tmp_path / f"{name}.ods")
    from_files = scenarios.load(tmp_path)
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
        (tmp_path / f"{name}.ods").write_text("The source of a CSV file is left alone.")
    assert from_book == from_files == scenarios.load(tmp_path)


@pytest.mark.parametrize(
    ("xml", "words"),
    [
        (row("a", times=2**20 + 1), "1,048,576 rows"),
        (row(cell("a", times=10**12)), "16,384 columns"),
        (row(cell("a", times=100), times=2**20), "1,000 cells"),
        (row("a", times=-1), "damaged"),
    ],
)
def test_ods_limits(tmp_path, monkeypatch, xml, words):
    monkeypatch.setattr(limits, "MOST_CELLS", 1000)
    with pytest.raises(InputError, match=words):
        read(ods(tmp_path, table(xml)))


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"META-INF/manifest.xml": "<m><manifest:encryption-data/></m>"}, "has a password"),
        ({"content.xml": "<office:text/>"}, "not an xlsx or ods workbook"),
    ],
)
def test_other_open_documents(tmp_path, parts, words):
    with pytest.raises(InputError, match=words):
        read(zipped(tmp_path / "t.ods", parts))


def test_damaged_ods_gives_no_traceback(tmp_path):
    rng = random.Random(0)
    whole = table(
        row("Train", typed("float", 9, "9")),
        row(cell("A", 'table:number-rows-spanned="2"'), typed("time", "PT7H", "7:00")),
        row("B", typed("date", "1899-12-30T08:00:00", "8:00")),
    )
    for _ in range(300):
        pieces = whole.split('"')
        pieces[rng.randrange(len(pieces))] = rng.choice(
            ["", "0", "-1", "nan", "1e999", "9" * 30, "time", "<"]
        )
        with contextlib.suppress(InputError):
            read_timetable(ods(tmp_path, '"'.join(pieces)))

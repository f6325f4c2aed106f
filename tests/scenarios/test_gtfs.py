import csv
import datetime
import random
import tracemalloc
import zipfile

import pytest

from scenarios.errors import InputError
from scenarios.importing.gtfs import archive, read_gtfs, times
from scenarios.importing.published import Visit

DAY = datetime.date(2026, 3, 4)  # A Wednesday.
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
DATES = "service_id,date,exception_type\n"
TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n"
STOPS = "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
EVERY = "trip_id,start_time,end_time,headway_secs\n"
FEED = {
    "agency": "agency_id,agency_name\nk,Koleje\nm,Metro\n",
    "routes": "route_id,agency_id,route_short_name,route_long_name,route_type\n"
    "r,k,S1,Coast,2\nu,m,,Ring,401\nb,k,,,3\n",
    "calendar": WEEK + "w,1,1,1,1,1,0,0,20260101,20261231\n",
    "trips": "route_id,service_id,trip_id,trip_short_name,block_id\nr,w,t1,101,v\nu,w,t2,102,\nb,w,bus,,\n",
    "stops": STOPS + "a,Łódź Żabieniec,51,19\nb,Częstochowa,51.1,19\nc,Gdańsk Główny,51.2,19\n",
    "stop_times": TIMES + "t1,7:00:00,7:00:00,a,1\nt1,07:10:00,07:11:00,b,2\n"
    "t2,22:50:00,22:50:00,b,1\nt2,23:00:00,23:00:00,c,2\nbus,8:00:00,8:00:00,a,1\n",
}
ROUNDS = 600
A, B, C = "Łódź Żabieniec", "Częstochowa", "Gdańsk Główny"


def pack(path, files, folder=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in files.items():
            if content is not None:
                packed.writestr(zipfile.ZipInfo(f"{folder}{name}.txt"), content, zipfile.ZIP_DEFLATED)
    return path


@pytest.fixture
def read(tmp_path):
    """Reads the small feed with some files replaced."""

    def read(date=DAY, options=None, **files):
        return read_gtfs(pack(tmp_path / "feed.zip", FEED | files), date, **options or {})

    return read


def names(published):
    return [trip.name for trip in published.trips]


def noted(published, words):
    return [case for finding, cases in published.notes.cases.items() if words in finding for case in cases]


def content(published):
    return [trip[:4] for trip in published.trips]


@pytest.mark.parametrize("name", ["caltrain", "hyderabad", "wkd", "romania"])
def test_real_feeds(data, name):
    with (data / "gtfs/feeds.csv").open(encoding="utf-8") as file:
        known = next(row for row in csv.DictReader(file) if row["name"] == name)
    published = read_gtfs(data / f"gtfs/{name}.zip", datetime.date.fromisoformat(known["service_date"]))
    count = int(known["rail_trips"]) + len(noted(published, "earlier service day"))
    assert len(published.trips) == len(set(names(published))) == count
    stations = {visit.station for trip in published.trips for visit in trip.visits}
    assert len(stations) == int(known["stations"])
    assert stations == set(published.positions)


def test_small_feed(read):
    published = read()
    assert content(published) == [
        ("101", [Visit(A, 25200, 25200), Visit(B, 25800, 25860)], "S1", "v"),
        ("102", [Visit(B, 82200, 82200), Visit(C, 82800, 82800)], "Ring", ""),
    ]
    assert published.source == "the GTFS feed feed.zip on 2026-03-04"
    assert published.notes.cases == {"Left out, as they are buses": ["bus"]}
    assert published.trips[1].place.line == 3


@pytest.mark.parametrize("folder", ["", "gtfs/"])
def test_zips_and_folders(read, tmp_path, folder):
    files = {folder + name.title(): text for name, text in FEED.items()}
    path = pack(tmp_path / "a.zip", files | {"__MACOSX/stop_times": "\0", "shapes": "\0"})
    with zipfile.ZipFile(path) as packed:
        packed.extractall(tmp_path / "a")
    assert content(read_gtfs(path, DAY)) == content(read_gtfs(tmp_path / "a", DAY)) == content(read())


@pytest.mark.parametrize("chunk", [16, 2**20])
@pytest.mark.parametrize(
    ("encoding", "delimiter", "end"),
    [("utf-8-sig", ",", "\r\n"), ("utf-16", "\t", "\r\n"), ("utf-16-be", ",", "\n"), ("utf-8", ";", "\r")],
)
def test_ways_of_saving(read, monkeypatch, encoding, delimiter, end, chunk):
    clean = content(read())
    monkeypatch.setattr(archive, "MB", chunk)
    files = {}
    for name, text in FEED.items():
        header, rows = text.split("\n", 1)
        text = f"\n{header.upper().replace(',', ' , ')},extra\n\n{rows}"
        files[name] = text.replace(",", delimiter).replace("\n", end).encode(encoding)
    assert content(read(**files)) == clean


@pytest.mark.parametrize("encoding", [None, "windows-1250"])
def test_code_page(read, encoding):
    files = {name: FEED[name].replace("\na,", "\nł,").replace(",a,", ",ł,").encode("cp1250") for name in FEED}
    assert content(read(options={"encoding": encoding}, **files)) == content(read())


def test_quotes(read):
    stops = 'stop_id,stop_name,stop_desc\na,"X, Y","two\nlines"\nb,The "Z",\nc,C,\n'
    assert [visit.station for visit in read(stops=stops).trips[0].visits] == ["X, Y", 'The "Z"']
    with pytest.raises(InputError, match=r"stops.txt:2: A quote is opened"):
        read(stops=STOPS + 'a,"A,1,1,\nb,B,2,2,\nc,"C",3,3,\n')


@pytest.mark.parametrize(
    ("code", "kind"),
    [(0, "tram"), (1, "metro"), (12, "monorail"), (106, "regional"), (117, "rail"), (902, "tram")]
    + [(code, None) for code in (4, 7, 11, 200, 714, 1400, 99, "x", "")],
)
def test_route_types(read, code, kind):
    published = read(routes=f"route_id,route_type\nr,2\nb,3\nu,{code}\n")
    assert [trip.train_class for trip in published.trips[1:]] == ([kind] if kind else [])
    assert ("t2" in noted(published, "Left out")) == (not kind)


@pytest.mark.parametrize(
    ("options", "kept", "why"),
    [
        ({"routes": ["r"]}, "101", "other routes"),
        ({"routes": ["ring"]}, "102", "other routes"),
        ({"agencies": ["Koleje"]}, "101", "other agencies"),
        ({"agencies": ["m"]}, "102", "other agencies"),
        ({"start": 25200, "until": 25201}, "101", "hours"),
        ({"start": 25201}, "102", "hours"),
        ({"until": 82200}, "101", "hours"),
    ],
)
def test_filters(read, options, kept, why):
    published = read(options=options)
    assert names(published) == [kept]
    assert len(published.trips[0].visits) == 2
    assert noted(published, why) == ["t2" if kept == "101" else "t1"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"routes": ["Cost"]}, "Did you mean 'Coast'"),
        ({"agencies": ["Kolej"]}, "Did you mean 'Koleje'"),
        ({"routes": ["b"]}, "they are buses.*choose other routes"),
        ({"until": 0}, "starts before 00:00: choose other hours"),
    ],
)
def test_filters_that_leave_nothing(read, options, message):
    with pytest.raises(InputError, match=message):
        read(options=options)


def test_calendars(read):
    assert len(read(calendar=None, calendar_dates=DATES + "w,20260304,1\n").trips) == 2
    assert len(read(datetime.date(2026, 3, 7), calendar_dates=DATES + "w,20260307,1\n").trips) == 2
    assert noted(read(calendar_dates=DATES + "w,20260231,2\n"), "Calendar rows")
    with pytest.raises(InputError, match=r"Monday 2026-03-02, Tuesday 2026-03-03, Friday 2026-03-06\."):
        read(calendar_dates=DATES + "w,20260304,2\nw,20260305,2\n")
    with pytest.raises(InputError, match=r"Thursday 2026-12-31\."):
        read(datetime.date.max)


def test_nearby_dates_heed_the_filters(read):
    files = {"trips": FEED["trips"].replace("u,w", "u,x"), "calendar_dates": DATES + "x,20260601,1\n"}
    for options in ({"routes": ["u"]}, {"start": 80000}):
        with pytest.raises(InputError, match=r"have some: Monday 2026-06-01\."):
            read(options=options, **files)


def test_frequencies(read):
    every = EVERY + "t1,6:00:00,6:20:00,600\n" * 2 + "t1,6:20:00,6:21:00,90\nt1,9:00:00,10:00:00,0\n"
    published = read(frequencies=every)
    assert names(published) == ["101@06:00", "101@06:10", "101@06:20", "102"]
    assert published.trips[1][1:4] == ([Visit(A, 22200, 22200), Visit(B, 22800, 22860)], "S1", "")
    assert noted(published, "Frequencies") == ["frequencies.txt:5 (t1,9:00:00,10:00:00,0)"]
    assert names(read(frequencies=every, options={"start": 21601, "until": 22800})) == ["101@06:10"]


def test_untidy_stop_times(read):
    rows = "t1,7:30:00,,a,10\nt1,,,b,2,1,1\nt1,,7:00:00,a,1,0,1\nt1,,7:00:00,a,1,0,1\n"
    published = read(stop_times=TIMES + rows + "t1,soon,6:00:00,c,9\nt1,,,z,3\nt1,,,b,x\n")
    assert [trip.visits for trip in published.trips] == [
        [Visit(A, None, 25200), Visit(B, None, None, False), Visit(C, None, 21600), Visit(A, 27000, None)],
        [],
    ]
    assert noted(published, "repeat") == ["stop_times.txt:5 (t1)"]
    assert noted(published, "left blank") == ["stop_times.txt:6 ('soon')"]
    assert noted(published, "stop is not") == ["stop_times.txt:7 ('z')"]
    assert noted(published, "stop_sequence") == ["stop_times.txt:8 ('x')"]


def test_untidy_trips(read):
    published = read(trips=FEED["trips"] + "r,w,t1,7\nx,w,lost\nr,x,never\n")
    assert names(published) == ["101", "102"]
    assert noted(published, "same id") == ["trips.txt:5 (t1)"]
    assert (noted(published, "route is not"), noted(published, "no calendar")) == (["lost"], ["never"])


def test_names_of_trips(read):
    assert names(read(options={"names": "id"})) == ["t1", "t2"]
    for number in ("101", ""):
        assert names(read(trips=FEED["trips"].replace("102", number))) == ["t1", "t2"]


@pytest.mark.parametrize(
    ("stops", "expected"),
    [
        ("a,Front,,,p\np,Platform,,,s\nb,Two,,,s\ns,Hub,1,1\nc,C", ["Hub", "Hub", "C"]),
        ("a,X,50,19\nb,X,50.004,19\nc,X,50.008,19", ["X", "X", "X"]),
        ("a,X,50,19\nb,X,0,0\nc,X,50.01,19", ["X (a)", "X (a)", "X (c)"]),
        ("a, Cafe\u0301 \nb,Caf\u00e9\nc,", ["Café", "Café", "c"]),
        ("a,A,,,gone\nb,B,,,b\nc,C,nan,1", ["A", "B", "C"]),
    ],
)
def test_stations(read, stops, expected):
    published = read(stops=STOPS + stops, stop_times=TIMES + "t1,,,a,1\nt1,,,b,2\nt1,,,c,3\n")
    assert [visit.station for visit in published.trips[0].visits] == expected
    assert noted(published, "told apart") == sorted({name for name in expected if "(" in name})


def test_positions(read):
    stops = STOPS + "a,A,50,19,s\ns,S\nb,B,0,0\nc,C,91,0\n"
    assert read(stops=stops).positions == {"S": (50, 19)}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"stops": None}, "has no stops.txt"),
        ({"calendar": None}, "has no calendar.txt or calendar_dates.txt"),
        ({"trips": "route_id,trip_id\n"}, "trips.txt:1: The header has no column `service_id`"),
        ({"stops": STOPS}, "calls at a stop that is in stops.txt"),
        ({"stops": STOPS + "a," + "x" * 2000}, "stops.txt:2: A value has 2,000 characters"),
        (dict.fromkeys(FEED), "holds no GTFS feed"),
        (dict.fromkeys(FEED) | {"a/stop_times": "", "b/stop_times": ""}, "more than one feed"),
    ],
)
def test_unusable_feeds(read, files, message):
    with pytest.raises(InputError, match=message):
        read(**files)


def test_unusable_zips(tmp_path):
    path = tmp_path / "feed.zip"
    with pytest.raises(InputError, match="Check the path"):
        read_gtfs(path, DAY)
    whole = pack(path, FEED).read_bytes()
    flags = whole.index(b"PK\1\2") + 8
    for data, message in [
        (whole[:-99], "cut short"),
        (whole[:flags] + b"\1" + whole[flags + 1 :], "encrypted"),
    ]:
        path.write_bytes(data)
        with pytest.raises(InputError, match=message):
            read_gtfs(path, DAY)


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("stop_times", lambda: TIMES + "x" * 40_000_000, "stop_times.txt:2: The line is longer"),
        ("frequencies", lambda: EVERY + "t1,0:00:00,999:00:00,1\n", "frequencies.txt:2: .* 100,000 trains"),
        ("stop_times", lambda: TIMES + "".join(f"t1,,,a,{i}\n" for i in range(99)), "5,000,000 stop times"),
    ],
)
def test_refusals_take_little_memory(tmp_path, name, make, message):
    path = pack(tmp_path / "a.zip", FEED | {"frequencies": EVERY + "t1,0:00:00,24:00:00,1\n", name: make()})
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read_gtfs(path, DAY)
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()


def test_limits_on_size_and_rows(read, monkeypatch):
    monkeypatch.setattr(times, "MOST_STEPS", 3)
    with pytest.raises(InputError, match=r"stop_times.txt:5: There are more than 3 stop times"):
        read()
    monkeypatch.setattr(archive, "MOST_FEED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to more than"):
        read()


def damaged_bytes(data, rng):
    at = rng.randrange(len(data) + 1)
    patch = rng.choice([b"", b'"', b"\0", b"\r", b"\xff\xfe", rng.randbytes(1), rng.randbytes(4)])
    return data[:at] + patch + data[at + rng.choice([0, len(patch), len(patch), 9, len(data)]) :]


def damaged_table(text, rng):
    rows = [line.split(",") for line in text.splitlines()]
    row, column = rng.choice(rows), rng.randrange(len(rows[0]))
    odd = ["", "-1", "0", "nan", "1e999", "9" * 30, "999:59:59", "00010101", "99991231", "²", "a", "t1"]
    match rng.randrange(4):
        case 0:
            rows.remove(row)
        case 1:
            rows.insert(rng.randrange(len(rows)), row)
        case 2:
            rows = [each[:column] + each[column + 1 :] for each in rows]
        case 3:
            row[column : column + 1] = [rng.choice(odd)]
    return "\n".join(map(",".join, rows))


def test_damage_gives_a_result_or_a_clear_error(tmp_path):
    clean = FEED | {
        "frequencies": EVERY + "t1,6:00:00,7:00:00,1800",
        "calendar_dates": DATES + "w,20260305,2",
    }
    results = 0
    for seed in range(ROUNDS):
        rng, files = random.Random(seed), dict(clean)
        for name in rng.sample(list(files), seed % 3):
            text = damaged_table(files[name], rng)
            data = text.encode(rng.choice(["utf-8", "utf-16", "cp1250"]), "replace")
            files[name] = rng.choice([text, damaged_bytes(data, rng)])
        path = pack(tmp_path / "feed.zip", files)
        if seed % 3 == 0:
            path.write_bytes(damaged_bytes(path.read_bytes(), rng))
        try:
            published = read_gtfs(path, DAY, start=rng.choice([None, 23000]))
        except InputError as error:
            assert all(fault.file and fault.cause and fault.remedy for fault in error.faults), seed
        else:
            assert len(set(names(published))) == len(published.trips) > 0, seed
            results += 1
    assert ROUNDS / 10 < results < ROUNDS

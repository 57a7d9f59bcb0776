"""Tables as railways publish them: their own headers, their words for none, their running days and their faults."""

import io
import zipfile
from pathlib import Path

import pytest

import railfront
from railfront.formats.io.weekdays import as_days, days_cell
from railfront.formats.station.template import template
from railfront.formats.storage import to_bytes
from railfront.importers.reading import preview, read_upload
from railfront.model.errors import InputError
from railfront.model.station.day import Hold
from support.commands import railfront as run

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CASES = Path(__file__).parents[1] / "cases" / "tables"
HEADER = "train,arrival,departure,from,to,platform\n"
ROWS = "IC 1,08:05,08:10,North,South,1\n7,09:00,09:10,South,North,2\n"
HOUR = 3600


def read(text, **options):
    return read_upload(text.encode(), "day.csv", **{"layout": template()} | options)


def case(name, **options):
    return railfront.read(CASES / name, layout="through:2:2", **options)


def faults(text, **options):
    with pytest.raises(InputError) as error:
        read(text, **options)
    return str(error.value).splitlines()


def test_two_in_a_cell():
    with pytest.raises(InputError, match="row 2: platform: '1, 2' names several"):
        case("two-in-a-cell.csv")


def test_german():
    day = case("german.csv")
    assert {train.id: train.planned_platform for train in day.trains} == {"IC 101": "1", "RE 7": "2", "S 1": None}
    assert list(day.line_by_id) == ["Nord", "Süd"]


def test_other_headers():
    day = case("other-headers.csv")
    assert [(m.kind, m.line) for m in day.train_by_id["102"].movements] == [("arrival", "South")]
    assert "Midvale" not in day.line_by_id


def test_every_night():
    with pytest.warns(UserWarning, match="overlaps itself: 'Night 1' is there until 24:20"):
        case("every-night.csv")
    assert [run(f"check {CASES}/every-night.csv --layout through:2:2 {days}").status for days in ("", "--days 2")] == [
        0,
        1,
    ]
    conflicts = railfront.check(case("every-night.csv", days=2)).published.conflicts
    assert {frozenset(conflict.trains) for conflict in conflicts} == {frozenset(("Night 1", "Early 2 +1"))}


def test_night_closure():
    assert railfront.read(CASES / "night-closure").closures == (Hold("1", 23 * HOUR, 28 * HOUR),)


def test_published_clash():
    conflicts = railfront.check(case("published-clash.csv")).published.conflicts
    assert [set(conflict.trains) for conflict in conflicts] == [{"A", "B"}, {"A", "C"}]


@pytest.mark.parametrize(
    "header",
    [
        "Train No,Scheduled Arrival Time,Sched. Dep.,Coming from,Next stop,Platform No.",
        "TrainNumber,PlannedArrival,PlannedDeparture,OriginStation,DestinationStation,Plat",
        "Zug-Nr.,Ankunft (Soll),Planmäßige Abfahrt,Von,Nach,Gleis",
        "Zug,an,ab,aus,Ziel,Gl.",
        "N° de train,Heure d'arrivée,Heure de départ,Provenance,Destination,Voie",
        "NUMERO,ARRIVEE,DEPART,DE,A,QUAI",
        "Nº Tren,Hora de llegada,Hora de salida,Procedencia,Destino,Vía",
        "Numero treno,Ora di arrivo,Partenza programmata,Provenienza,Destinazione,Binario",
    ],
)
def test_the_usual_headers(header):
    assert read(f"{header}\n{ROWS}") == read(HEADER + ROWS)


@pytest.mark.parametrize("other", ["Zug", "Gleis", "Via", "Actual arrival", "Nr", "Day"])
def test_a_further_column_displaces_none(other):
    text = "".join(
        f"{cell},{line}\n" for cell, line in zip((other, "x", "y"), (HEADER + ROWS).split("\n"), strict=False)
    )
    with pytest.warns(UserWarning, match=f"does not read: '{other}'"):
        assert read(text) == read(HEADER + ROWS)


@pytest.mark.parametrize(
    "none", ["n/a", "N/A", "NA", "#N/A", "none", "NULL", "?", "TBC", "k. A.", "entfällt", "néant", "n.d.", "--:--"]
)
def test_the_ways_of_writing_none(none):
    (train,) = read(f"{HEADER.strip()},length\nA,08:00,{none},North,{none},{none},{none}\n").trains
    assert (len(train.movements), train.planned_platform, train.length) == (1, None, 0)


@pytest.mark.parametrize("cell", ["1,2", "1/2", "1 + 2", "1 or 2", "1-2", "1.2", "1a; 1b", "A/B", "1>2"])
def test_several_platforms_are_never_a_new_one(cell):
    assert "names several" in faults(f'{HEADER}A,08:00,08:05,North,South,"{cell}"\n', layout="through")[0]


@pytest.mark.parametrize("times", [("8.05", "8.10", "9.00", "9.10"), ("0805", "0810", "0900", "0910")])
def test_times_without_a_colon_count_where_all_are_so(times):
    with pytest.warns(UserWarning, match="are read as hours and minutes"):
        day = read(HEADER + "IC 1,{},{},North,South,1\n7,{},{},South,North,2\n".format(*times))
    assert day == read(HEADER + ROWS)


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER},hh:mm,hh:mm,,,\n{ROWS}",
        f"{HEADER}-,-,-,,,-\n{ROWS}",
        f"{HEADER}{ROWS}Total,,,,,3\n",
        f"{HEADER}Morning peak\n{ROWS}\nSource: the operator\n* not on holidays\n",
    ],
)
def test_what_a_printed_report_adds_is_no_train(text):
    assert read(text) == read(HEADER + ROWS)


@pytest.mark.parametrize(
    "dates",
    [("2026-03-04", "2026-03-06"), ("4.3.2026", "06.03.2026"), ("04/03/26", "06/03/26"), ("3/4/2026", "3/6/2026")],
)
def test_a_column_of_dates_makes_several_days(dates):
    day = read(f"Datum,{HEADER}" + "".join(f"{date},IC 1,23:55,00:05,North,South,1\n" for date in dates))
    assert [(train.id, train.movements[1].time) for train in day.trains] == [("IC 1", 86_700), ("IC 1 +2", 259_500)]


def test_only_one_place_is_taken_for_the_station():
    rows = "A,08:00,,North,Here,1\nB,09:00,,North,HERE,2\nC,10:00,,North,Here,2\nD,11:00,,North,Paris,1\n"
    assert faults(HEADER + rows) == [
        "day.csv: row 5: 'to' is 'Paris', but 'departure' is empty; give the time, or empty both"
    ]


def test_a_departure_board_may_say_where_trains_come_from():
    (train,) = read("train,departure,origin,destination\nA,08:00,Paris,South\n").trains
    assert [movement.line for movement in train.movements] == ["South"]


def test_a_row_with_a_time_is_no_header():
    assert preview(b"Unit;In;Out\nA;08:00;08:30\nB;08:10;08:14\n", "day.csv").headers == ("Unit", "In", "Out")


FINNISH = "Juna,Tulo,Lähtö,Mistä,Minne,Raide\n"
NAMED = dict(zip(HEADER.strip().split(","), FINNISH.strip().split(","), strict=True))


def test_columns_are_named_on_the_command_line(tmp_path):
    (tmp_path / "day.csv").write_text(FINNISH + ROWS, "utf-8")
    options = " ".join(f"--column {name}={header}" for name, header in NAMED.items())
    assert run(f"import table {tmp_path}/day.csv --layout through {options} --out {tmp_path}/day.json").status == 0
    assert railfront.read(tmp_path / "day.json").trains == read(HEADER + ROWS).trains


def test_a_named_column_displaces_the_usual_one():
    assert read(HEADER + ROWS, columns={"from": "to", "to": "FROM"}).trains[0].movements[0].line == "South"
    assert read(HEADER + ROWS, columns={"platform": ""}).trains[0].planned_platform is None


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"platform": "platfrom"}, "unknown header 'platfrom'; did you mean 'platform'"),
        ({"platfrom": "to"}, "unknown column 'platfrom'; did you mean 'platform'"),
        ({"from": "to", "to": "to"}, "one header to 'from', 'to'"),
    ],
)
def test_a_column_that_is_wrongly_named(columns, message):
    assert message in faults(HEADER + ROWS, columns=columns)[0]


def test_the_preview_shows_what_is_understood():
    data = f"Aikataulu\n{FINNISH}{ROWS}".encode()
    strange, usual = preview(data, "day.csv"), preview((HEADER + ROWS).encode(), "day.csv")
    assert (strange.headers, strange.rows[1][0], strange.required) == (tuple(NAMED.values()), "7", ("train",))
    assert not any(strange.columns.values())
    assert {name: header for name, header in usual.columns.items() if header} == {name: name for name in NAMED}
    assert preview(to_bytes(template()), "day.json") is None


def test_all_faults_come_in_one_run_by_kind():
    rows = (
        "A,8.x,08:10,Nort,South,1\nB,09:00,09:10,North,South,9\nA,soon,10:10,North,Sud,1\nC,11:00,10:00,North,South,1\n"
    )
    assert [line.partition(";")[0] + line.partition("; likewise")[2] for line in faults(HEADER + rows)] == [
        "day.csv: 7 faults:",
        "  row 2: arrival: '8.x' is not a time row 4 ('soon')",
        "  row 2: train 'A': unknown line 'Nort' row 4 ('Sud')",
        "  row 3: train 'B': unknown platform '9'",
        "  row 4: train 'A' appears twice",
        "  row 5: movement 2 at 10:00 is before the previous one at 11:00",
    ]


def test_the_faults_of_a_header_come_with_those_of_the_rows():
    told = "\n".join(faults("Juna,arrival,departure,Mistä,to\nA,late,08:10,North,South\n"))
    assert all(part in told for part in ("'train' is missing", "'from' is missing", "'late' is not a time"))


def repacked(data, change):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(*change(name, old.read(name)))
    return file.getvalue()


def test_the_faults_of_every_table_come_together():
    def spoil(name, content):
        return name, content.replace(b"08:05", b"8:5").replace(b"N2,North", b"N2,Nort").replace(b"12:00", b"09:00")

    with pytest.raises(InputError, match=r"(?s)routes.csv: row 3: .*closures.csv: row 2: .*swap.*timetable.csv: row 2"):
        read_upload(repacked(to_bytes(template(), ".zip"), spoil), "day.zip")


@pytest.mark.parametrize(
    ("suffix", "folder"), [(".zip", "./"), (".zip", "day\\"), (".zip", ".\\day\\"), (".xlsx", "./")]
)
def test_names_in_a_zip(suffix, folder):
    data = repacked(to_bytes(template(), suffix), lambda name, content: (folder + name.replace("/", "\\"), content))
    assert read_upload(data, f"day{suffix}") == template()


@pytest.mark.parametrize(
    ("mask", "cells"),
    [
        ("1111100", ["Mo-Fr", "Mon to Fri", "Mo.-Fr.", "lun-ven", "1-5", 12345, 1111100, "MTWTF--", "weekdays", "SX"]),
        ("0000011", ["Sa, So", "Sat & Sun", "sam. et dim.", "sáb y dom", "67", "0000011", "Saturdays, Sundays"]),
        ("1000111", ["Fr-Mo"]),
        ("1111111", ["daily", "täglich", "tous les jours", "1234567"]),
    ],
)
def test_running_days(mask, cells):
    assert {as_days(cell) for cell in cells} == {mask}


def test_running_days_read_back():
    assert all(as_days(days_cell(mask := f"{number:07b}")) == mask for number in range(128))


@pytest.mark.parametrize("cell", ["Di", "SO", "T", "11", "nicht Sa", "Mo-Fr, not 24 Dec"])
def test_unclear_running_days_are_not_guessed(cell):
    with pytest.raises(InputError, match="not clear"):
        as_days(cell)


def test_a_column_of_days_tells_its_language():
    def days(*cells):
        rows = (f"T{k},08:05,08:10,North,South,1,{cell}\n" for k, cell in enumerate(cells))
        return read(f"{HEADER.strip()},days\n{''.join(rows)}").trains[0].days

    assert (days("Di", "Mo-Fr"), days("Di", "Lu-Ve")) == ("0100000", "0000001")
    with pytest.warns(UserWarning, match="taken as daily: 'on request'"):
        assert days("on request") is None

import gzip
import io
import json
import re
import subprocess
import sys
import zipfile

import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pricing_core import InputError, ReadOptions
from pricing_core.sessions import Upload, read_table
from tests.conftest import ROOT
from tests.pricing_core.sessions.exports import (
    BASE,
    T,
    assert_sound_or_refused,
    assert_true_to,
    csv,
    doubts,
    read,
)

TABLE = pd.DataFrame(BASE)
FIRST, REST = TABLE[:50], TABLE[50:]
RECORDS = json.loads(TABLE.astype({"Start": str, "End": str}).to_json(orient="records"))


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def workbook(sheets, headless=()):
    with pd.ExcelWriter(file := io.BytesIO(), engine="xlsxwriter") as book:
        book.book.set_properties({"created": T.start[0]})
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=False, header=name not in headless)
    return file.getvalue()


def parquet(table, **options):
    pyarrow.parquet.write_table(pa.table(table), file := io.BytesIO(), **options)
    return file.getvalue()


def excel_xml():
    def cell(value):
        kind, text = ("DateTime", f"{value:%FT%T}.000") if isinstance(value, pd.Timestamp) else ("String", value)
        return f'<Cell><Data ss:Type="{kind}">{text}</Data></Cell>'

    rows = [list(TABLE), *TABLE.to_numpy()]
    body = "".join(
        f'<Row>{"".join(map(cell, row[:2]))}<Cell ss:Index="4"/>{"".join(map(cell, row[2:]))}</Row>' for row in rows
    )
    sheet = f'<Worksheet ss:Name="A"><Table>{body}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook xmlns:ss="s">{sheet}</Workbook>'


def cdr(row, version):
    times = {"start_date_time": f"{row.start:%FT%T}Z", "stop_date_time": f"{row.end:%FT%T}Z"}
    place = {"id": row.site_no, "name": row.site, "city": "Ely", "operator": {"name": "Acme"}}
    period = {"start_date_time": times["start_date_time"], "dimensions": [{"type": "TIME", "volume": 0.1}]}
    common = {"id": row.Index, "charging_periods": [period] * (1 + row.Index % 3), "total_energy": row.kwh, **times}
    if version == "2.1.1":
        evse = {"status": "CHARGING", "evse_id": f"GB*E{row.charger}", "connectors": [{"id": "1", "voltage": 400}]}
        return common | {"location": place | {"evses": [evse]}, "total_cost": row.paid}
    cost = {"excl_vat": round(row.paid / 1.2, 4), "incl_vat": row.paid}
    part = {name: round(0.8 * value, 2) for name, value in cost.items()}
    return common | {"total_energy_cost": part, "total_cost": cost, "cdr_location": place | {"evse_uid": row.charger}}


def pages(records, key="items"):
    about = {"from": "2024-09-01T00:00:00Z", "to": "2024-10-01T00:00:00Z"}
    return [about | {"page": first, key: records[first : first + 43]} for first in range(0, len(records), 43)]


def by_site():
    return [
        {
            "siteName": site,
            "sessions": [{key: each[key] for key in list(each)[1:]} for each in RECORDS if each["Site"] == site],
        }
        for site in T.site.unique()
    ]


HTML = TABLE.to_html(index=False)
FILES = {
    "zip": zipped({"b/2.csv": csv(REST), "b/1.csv": csv(FIRST), "__MACOSX/._1.csv": b"\0\5"}),
    "gzip": gzip.compress(json.dumps(RECORDS).encode(), mtime=0),
    "workbook in zip": zipped({"a.xlsx": workbook({"A": TABLE})}),
    "sheets": workbook(
        {"Notes": pd.DataFrame({"By": ["Acme"]}), "A": FIRST, "B": REST.rename(columns={"kWh": "Energy"})}
    ),
    "sheet without a header": workbook({"A": FIRST, "B": REST}, headless="B"),
    "parquet": parquet(TABLE.astype({"Site": "category"})),
    "parquet with a duration": parquet(TABLE.assign(End=T.end - T.start).rename(columns={"End": "Duration"})),
    "html": f"<html><table><tr><td>Menu<tr><td>{FIRST.to_html(index=False)}{REST.to_html()}</table>",
    "html without closing tags": re.sub("</t[dhr]>", "", HTML),
    "excel xml": excel_xml(),
    "xml records": TABLE.to_xml(index=False, parser="etree"),
    "xml attributes": TABLE.to_xml(index=False, parser="etree", attr_cols=list(TABLE)),
    "ocpi 2.1.1": json.dumps({"data": [cdr(row, "2.1.1") for row in T.itertuples()]}),
    "ocpi 2.2.1 in pages": json.dumps(pages([cdr(row, "2.2.1") for row in T.itertuples()], "data")),
    "pages under a key": json.dumps({"responses": pages(RECORDS)}),
    "pages by name": json.dumps({f"page{page['page']}": page for page in pages(RECORDS)}),
    "pages in a row": "\n".join(json.dumps(page, indent=1) for page in pages(RECORDS)),
    "bare pages": json.dumps([page["items"] for page in pages(RECORDS)]),
}
FILES = {name: data.encode() if isinstance(data, str) else data for name, data in FILES.items()}


@pytest.mark.parametrize("name", FILES)
def test_every_container_gives_the_same_sessions(name):
    assert_true_to(log := read(FILES[name]), "site", "charger", "energy", "cost")
    assert not doubts(log)


def test_records_take_their_site_from_the_record_around_them():
    assert read(json.dumps(by_site()).encode()).sites() == T.site.value_counts().to_dict()


@pytest.mark.parametrize("ending", ["", ",", ",\n  "])
@pytest.mark.parametrize("document", [RECORDS, {"data": RECORDS}, pages(RECORDS)])
def test_json_cut_after_a_whole_record_is_read_with_a_warning(document, ending):
    text = json.dumps(document)
    text = text[: text.rindex(json.dumps(RECORDS[-1])) + len(json.dumps(RECORDS[-1]))]
    assert_true_to(log := read((text + ending).encode()), "cost")
    assert "cut short" in doubts(log)
    with pytest.raises(InputError, match="cut short"):
        read(text[:-2].encode())


def test_what_is_not_read_is_named():
    faults = pd.DataFrame({"Charger": 41, "Start": T.start + pd.Timedelta(seconds=7), "End": T.end})
    log = read(workbook({"Faults": faults, "All": TABLE, "Short": TABLE.drop(columns="Charger")}))
    assert_true_to(log, "charger")
    assert re.findall(r"'(\w+)' \(\d+ rows\) is not read", " ".join(log.warnings)) == ["Short", "Faults"]
    assert "'b.json' in the archive is not read" in doubts(read(zipped({"a.csv": csv(BASE), "b.json": b'{"a": ['})))


def test_a_sheet_for_each_site_is_asked_about():
    data = workbook({site: rows.drop(columns="Site") for site, rows in TABLE.groupby("Site")})
    (question,) = (text for text in read(data).warnings if hasattr(text, "role"))
    assert read(data, columns={"site": question.column}).sites() == T.site.value_counts().to_dict()


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Dvořákova, Náměstí Míru"),
        ("cp1250", "Dębowa, Gdańsk"),
        ("cp1250", "Leśna, Łazienki"),
        ("cp1250", "Přerov, Střed"),
        ("cp1250", "Győr, Fő tér"),
        ("cp1250", "Piaţa Română, Braşov"),
        ("cp1252", "Tromsø, Ålesund Sør"),
        ("cp1252", "Hôtel de Ville, Rivière-Salée"),
        ("cp1252", "Logroño, São João"),
        ("cp1254", "Beşiktaş, Kadıköy"),
        ("cp1251", "ТЦ Река, Южный вокзал"),
        ("cp1251", "Київ, Львів"),
        ("cp1253", "Αθήνα, Πειραιάς"),
        ("gbk", "东湖充电站, 西山停车场"),
        ("cp949", "한빛 주차장, 시청 앞"),
        ("cp932", "さくら駐車場, 中央駅"),
    ],
)
def test_legacy_code_pages(encoding, names):
    names = names.split(", ")
    log = read(csv(BASE | {"Site": T.site_no.map({801: names[0], 802: names[1]})}, encoding))
    assert list(log.sites()) == names
    assert names[0] in " ".join(log.warnings)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Plzeň, Černý Most"),
        ("cp1252", "Forlì, Città Alta"),
        ("mac-roman", "Zürich Süd, Genève"),
        ("big5hkscs", "東湖充電站, 西山停車場"),
    ],
)
def test_names_that_chardet_misreads_are_shown_and_the_encoding_can_be_chosen(encoding, names):
    names = names.split(", ")
    data = csv(BASE | {"Site": T.site_no.map({801: names[0], 802: names[1]})}, encoding)
    assert_true_to(guessed := read(data), "site", "energy", "cost")
    assert next(iter(guessed.sites())) in " ".join(guessed.warnings)
    chosen = read(data, encoding=encoding)
    assert (list(chosen.sites()), chosen.warnings) == (names, ())


def test_a_korean_file_that_chardet_takes_for_chinese_keeps_its_figures(real_files):
    data = (real_files.with_name("more-misread-files") / "digit-stamps-foreign-header.csv").read_bytes()
    guessed = read(data)
    chosen = read(data, encoding="cp949")
    assert "The encoding of the file is a guess" in " ".join(guessed.warnings)
    assert guessed.figures() == chosen.figures()
    assert guessed.sessions["cost"].tolist() == chosen.sessions["cost"].tolist()
    assert chosen.mapping["charger"] == "충전기"


@pytest.mark.parametrize("amounts", [{"Cost": T.paid.map("£{}".format)}, {"Cost (£)": T.paid}])
def test_pounds_in_a_file_that_a_british_excel_saved(amounts):
    others = {name: column for name, column in BASE.items() if name != "Cost"}
    assert_true_to(log := read(csv(others | amounts, "cp1252")), "cost")
    assert log.currency == "GBP"


@pytest.mark.parametrize("separator", ";\t|")
@pytest.mark.parametrize("title", ["", "Report\n", '"Report", "March"\nAcme\n\n'])
def test_the_separator_is_found_below_a_title_and_among_decimal_commas(separator, title):
    decimal = "." if separator == "|" else ","
    log = read(title.encode() + csv(TABLE[:20], sep=separator, decimal=decimal))
    assert log.sessions["energy_kwh"].tolist() == pytest.approx(T.kwh[:20].tolist())


def test_utf_8_is_known_by_one_late_accent():
    data = csv(BASE) + b"\n" * 300_000 + "Zürich,41,2024-09-22 10:00:00,2024-09-22 10:30:00,20,12.4\n".encode()
    assert "Zürich" in read(data).sites()


def test_utf_8_with_a_stray_byte_is_read_once_it_is_chosen():
    data = csv(BASE | {"Site": "Zürich", "Note": "?"}).replace(b"?", b"\xe9", 1)
    assert "The encoding of the file is a guess" in " ".join(read(data).warnings)
    assert list(read(data, encoding="utf-8").sites()) == ["Zürich"]


@pytest.mark.parametrize("comment", ["// exported [daily]\n", "/* exported\n{daily */", "# exported\n"])
def test_json_after_a_comment_is_read(comment):
    assert_true_to(log := read((comment + json.dumps(RECORDS)).encode()), "site", "energy", "cost")
    assert "cut short" not in doubts(log)


def test_a_repair_keeps_every_line_of_json_lines():
    lines = [json.dumps(record)[:-1] + ",}" for record in RECORDS]
    assert_true_to(read("\n".join(lines).encode()), "site", "energy", "cost")


def test_a_repair_that_may_change_a_value_is_a_warning():
    text = json.dumps(RECORDS).replace('"kWh": ', '"kWh": 1 ', 1)
    assert "It was repaired" in doubts(read(text.encode()))


def test_markup_that_is_cut_short_is_reported():
    assert "cut short" in doubts(read(HTML[: HTML.rindex("<tr>")].encode()))
    with pytest.raises(InputError, match="cut short"):
        read(FILES["xml records"][:-200])


def test_a_page_that_the_parser_gives_up_on_is_refused():
    last_row = HTML.rindex("<tr>")
    with pytest.raises(InputError, match="cannot be read beyond line"):
        read((HTML[:last_row] + "<div>" * 3000 + HTML[last_row:]).encode())


def test_html_cells_keep_their_text_and_their_spans():
    page = b"""<table><tr><th>Site<th>Charger<br>id<th>Note
        <tr><td rowspan=2><b>Mill</b> Lane<td>0002<td>1,50<tr><td colspan=2>NA</table>"""
    assert read_table(Upload("page", page), ReadOptions()).to_dict("list") == {
        "Site": ["Mill Lane", "Mill Lane"],
        "Charger id": ["0002", "NA"],
        "Note": ["1,50", ""],
    }


@pytest.mark.parametrize("tags", [("<a>", "</a>"), ("<table><tr><td>", "</td></tr></table>")])
def test_markup_is_held_to_the_limit_on_nesting(tags):
    with pytest.raises(InputError, match="50 levels of nesting"):
        read((tags[0] * 51 + tags[1] * 51).encode())


def test_entities_are_not_expanded_and_nothing_is_fetched(tmp_path):
    (secret := tmp_path / "entities.dtd").write_text('<!ENTITY x "leaked">')
    body = FILES["xml records"].decode().partition("?>")[2].replace("Mill Lane", "Mill&x;")
    for declaration in ('<!ENTITY x "leaked">', f'<!ENTITY x SYSTEM "{secret.as_uri()}">'):
        with pytest.raises(InputError, match="entities"):
            read(f"<!DOCTYPE data [{declaration}]>{body}".encode())
    assert "Mill" in read(f'<!DOCTYPE data SYSTEM "{secret.as_uri()}">{body}'.encode()).sites()


UNDER_A_CAP = """
import resource, sys
from pricing_core import InputError, read_sessions
read_sessions(sys.argv[1])  # so that the libraries have started their threads
used = int(open("/proc/self/status").read().split("VmData:")[1].split()[0]) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (used + 300_000_000,) * 2)
for path in sys.argv[2:]:
    try:
        read_sessions(path)
    except InputError as error:
        print(error)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap is set through Linux's own limits")
def test_bombs_are_refused_under_a_memory_cap(tmp_path):
    gigabyte = gzip.compress(bytes(10_000_000)) * 100
    long_text = pa.DictionaryArray.from_arrays(pa.array([0] * 100_000), pa.array(["x" * 100_000]))
    files = {
        "fine": FILES["parquet"],
        "gzip": gigabyte,
        "short lines": gzip.compress(b"a,b\n" * 1_000_000) * 100,
        "gzip in zip": zipped({"a.gz": gigabyte}),
        "dictionary": parquet({"Start": long_text}, store_schema=False),
        "rows": parquet({"Start": pa.nulls(6_000_000, pa.int8())}),
        "spans": b"<table><tr><td colspan=999999999></td></table>",
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    command = [sys.executable, "-c", UNDER_A_CAP, *(tmp_path / name for name in files)]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert run.stdout.count("which is the limit") == len(files) - 1, run.stdout + run.stderr


def test_the_limit_is_on_all_that_an_archive_holds(monkeypatch):
    monkeypatch.setattr("pricing_core.sessions.formats.archive.MAX_BYTES", len(csv(BASE)) + 10)
    assert len(read(zipped({"a": csv(BASE)})).sessions) == len(T)
    with pytest.raises(InputError, match="bytes when unpacked"):
        read(zipped({"a": csv(BASE), "b": csv(BASE)}))


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(list(FILES)),
    st.floats(0, 1),
    st.sampled_from([0, 1, 4, 50, 100_000]),
    st.binary(max_size=4) | st.text('",:<>/&[]{}9', max_size=4).map(str.encode),
)
def test_damaged_containers_give_a_log_or_an_input_error(name, where, cut, junk):
    at = int(where * len(data := FILES[name]))
    assert_sound_or_refused(data[:at] + junk + data[at + cut :])

"""Files as people save them give the clean file's result, or a message that names the cause."""

import pytest

from controller.formats.modes import mode_to_json
from controller.formats.network import read_network
from controller.formats.text import MAX_FILE_BYTES
from tests.formats import files
from tests.formats.files import lengths, modes, network, noted, problems, slice_file

SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian, unmarked": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "empty lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
}


def value_of(result):
    return getattr(result, "intent", None) or (result if hasattr(result, "sites") else result.modes)


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("kind", files.EVERY_FILE)
def test_encoding_and_line_ends_change_nothing(kind, saved):
    read, text = files.EVERY_FILE[kind]
    assert value_of(read(SAVED[saved](text))) == value_of(read(text))


def test_an_assumed_code_page_is_noted():
    assert noted(network(files.FIBER_LIST.encode("cp1252")), "read as Windows-1252")


@pytest.mark.parametrize(
    "text",
    [
        "a;b;km\nDüren;B;111,23\nDüren;B;111,23\nB;C;222,45\n",
        "sep=;\nOur fibers, 2024;;\n;;\n A ;B; Length (km) \nDüren;B;111,23\n;;\nDüren;B;111,23\nB;C;222,45",
        "Source\tTarget\tDistance\n\t\t(km)\nDüren\tB\t111.23 km\nDüren\tB\t111.23\nB\tC\t222.45\n",
        '"km","Node A","Node Z",\n"111,23",Düren,B,\n"111,23",Düren,B,\n"222,45",B,C,\n',
    ],
)
def test_spreadsheet_habits_change_nothing(text):
    assert network(text) == network(files.FIBER_LIST)


def test_a_mode_table_from_a_german_spreadsheet():
    text = (
        "Transponder modes;;;;;;\n"
        "Name;Rate (Gbps);Baud GBd;MODULATION;FEC overhead %;Width [GHz];Reach km\n"
        "länger;100;33,34;PM-QPSK;27%;37,5;4.320\n"
        "short;400;60,37;DP-16QAM;15;75;480\n"
    )
    assert modes(text.encode("cp1252")).modes == modes(files.MODE_TABLE).modes


def test_other_numbers_say_what_a_mark_means():
    assert lengths(network("a;b;km\nA;B;1.200\nB;C;7,5\n")) == {"A-B": 1200, "B-C": 7.5}
    assert lengths(network("a;b;km\nA;B;1.200\nB;C;7.5\n")) == {"A-B": 1.2, "B-C": 7.5}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a;b;km\nA;B;1.200\n", 'line 2, km: "1.200" may mean 1.200 or 1200'),
        ("a,b,km\nA,B,7,5\n", "line 2: the row has more cells than the header"),
        ("a,b,km\n,,m\nA,B,7\n", "line 2, a: is required"),
        (
            b"a,b,km\n" + "Київ".encode("cp1251") + b",B,7\n",
            "line 2: the text is neither UTF-8 nor Windows-1252",
        ),
        ("a,b,km\nKöln,B,7\n".encode() + b"D\xfcren,B,7\n", "line 3: byte 0xfc is not UTF-8"),
        (b"PK\x03\x04...", "save the sheet as CSV"),
        (" \n", "the file is empty"),
        ("sites:\n\t- name: A\n", "indent with spaces"),
        ("name:\u00a0lab\nsites: []\n", "no-break space"),
        ('// lab\n{"sites": []}', "remove this comment"),
        ('{"sites": [1,]}', "remove the comma"),
        ("```yaml\n" + files.OWN + "```\n", "Markdown fence"),
    ],
)
def test_what_cannot_be_read_surely_is_refused_for_its_cause(content, words):
    [problem] = problems(network, content)
    assert words in problem


@pytest.mark.parametrize(
    "text",
    [
        "[" * 100_000,
        "sites: " + "[" * 100_000,
        "<a>" * 100 + "</a>" * 100,
        "<a>" * 100_000,
        "graph [ " * 100_000,
    ],
    ids=["json", "yaml", "xml", "endless xml", "gml"],
)
def test_deep_nesting_is_refused(text):
    assert "nested deeper than the limit of 64 levels" in problems(network, text)[0]


def test_a_file_over_the_limit_is_refused(tmp_path):
    path = tmp_path / "large.yaml"
    path.write_bytes(b" " * (MAX_FILE_BYTES + 1))
    assert problems(read_network, path) == ["the file is larger than the limit of 16 MiB"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"sites": [' + "1," * 500_000 + "1]}", "limit of 500000 values"),
        ("<graphml>" + "<a/>" * 500_000 + "</graphml>", "limit of 500000 values"),
        ("NODES (\n" + "A\n" * 20_000, "line 10002: the file has more than the limit of 10000 sites"),
    ],
    ids=["json", "xml", "sndlib"],
)
def test_too_many_values_are_refused(text, words):
    [problem] = problems(network, text)
    assert words in problem


def test_half_a_surrogate_pair_is_printable_in_a_message():
    [problem] = problems(network, '{"elements": [{"uid": "x", "type": "\\ud800"}], "connections": []}')
    assert "ud800" in problem and problem.isascii()


def test_xml_entities_read_no_file(tmp_path):
    secret = tmp_path / "secret.dtd"
    secret.write_text('<!ENTITY word "hidden">')
    body = files.GRAPHML.partition("?>")[2].replace("Düren", "&word;")
    for doctype in (f'[<!ENTITY word SYSTEM "{secret.as_uri()}">]', f'SYSTEM "{secret.as_uri()}"'):
        [problem] = problems(network, f"<!DOCTYPE graphml {doctype}>{body}")
        assert "entit" in problem.lower() and "hidden" not in problem


def test_yaml_aliases_work_but_cannot_grow_without_bound():
    shared = "sites: [{name: A}, {name: B}]\nfibers: [&f {a: A, b: B, km: 5}, {<<: *f, km: 6}]"
    assert lengths(network(shared)) == {"A-B": 5, "A-B#2": 6}
    levels = [f"k{i + 1}: &k{i + 1} [{f'*k{i}, ' * 10}]" for i in range(12)]
    assert "more than the limit" in problems(network, "\n".join(["sites: &k0 [x]", *levels]))[0]


def test_yaml_tags_build_no_objects():
    assert "is not supported" in problems(network, "sites: !!python/object/apply:os.getcwd []")[0]


def test_a_flood_of_problems_is_cut_short():
    found = problems(network, "a,b,km\n" + "A,B,-1\n" * 1000)
    assert (len(found), found[-1]) == (201, "stopped after 200 problems")


@pytest.mark.parametrize("kind", files.NETWORKS)
def test_an_accent_saved_in_two_ways_is_one_site(kind):
    text = files.NETWORKS[kind]
    assert network(text.replace("ü", "u\u0308", 1)) == network(text)


def test_a_no_break_space_in_a_gnpy_uid_is_a_space():
    text = files.NETWORKS["gnpy"]
    assert network(text.replace("roadm B", "roadm\u00a0B", 1)) == network(text)


def test_shift_jis_is_not_read_as_windows_1252():
    content = "a,b,km\nツクバ,B,5\n".encode("cp932")
    assert "neither UTF-8 nor Windows-1252" in problems(network, content)[0]


def test_a_title_is_not_taken_for_an_sndlib_section():
    assert network(f"Nodes (3) and fibers\n{files.FIBER_LIST}") == network(files.FIBER_LIST)


def test_a_decimal_comma_in_a_flow_mapping_is_called_so():
    [problem] = problems(network, files.OWN.replace("b: C}", "b: C, km: 120,5}"))
    assert problem.startswith("fibers[2].5: a comma ends a value here")


@pytest.mark.parametrize(
    "header",
    [
        "Mode,Gb/s,GBd,Modulation,FEC %,Width GHz,Reach km",
        "Mode name,Data rate (Gb/s),Symbol rate,Modulation format,FEC OH [%],Channel width (GHz),Max. reach",
        "Mode,Line rate (Gb/s),Baud rate (GBd),Modulation,FEC overhead (%),Channel spacing (GHz),Reach (km)",
    ],
)
def test_mode_tables_with_headers_and_units_as_people_type_them(header):
    rows = "länger,100G,33.34 GBaud,QPSK,27%,37.5 GHz,4320 km\nshort,400 Gbps,60.37,DP-16QAM,15,75,480\n"
    assert modes(f"{header}\n{rows}").modes == modes(files.MODE_TABLE).modes


@pytest.mark.parametrize("percent", [0, 0.15, 1])
def test_a_percentage_that_looks_like_a_fraction_is_kept_and_pointed_out(percent):
    table = modes(files.MODE_TABLE.replace(",15,", f",{percent},"))
    inline = network({"sites": [{"name": "A"}], "fibers": [], "modes": list(map(mode_to_json, table.modes))})
    own = slice_file(files.SLICE.replace("66", str(percent)))
    ietf = slice_file(files.IETF, bsr_percent=percent)
    assert table.modes[1].fec_overhead_pct == own.intent.links[0].bsr_percent == percent
    for result, names in ((table, '"short"'), (inline, '"short"'), (own, '"n3"'), (ietf, '"g", "mesh"')):
        assert noted(result, f"below 1 for {names}; for 15 %, write 15, not 0.15") == (percent == 0.15)
        assert noted(result, "below 1") == (percent == 0.15)

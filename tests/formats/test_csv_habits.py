"""What people type into a table is read as they mean it, or else noted or refused."""

from dataclasses import replace

import pytest

from controller.formats.modes import modes_to_csv
from tests.formats import files
from tests.formats.files import lengths, modes, network, problems


@pytest.mark.parametrize(
    ("read", "text", "line"),
    [
        (network, 'a,b,km,remark\nA,B,1,"leased\nB,C,2,x\nC,A,3,y\n', 2),
        (network, 'a,b,km,remark\nA,B,1,"leased\nB,C,2,x\nC,A,3,"own"\n', 2),
        (network, 'a;b;km\nA;B;1\nB;C;"2', 3),
        (network, 'a,b,"km\nA,B,1\n', 1),
        (network, '"Our fibers\na,b,km\nA,B,1\n', 1),
        (network, 'a,b,km,remark\nA,B,1,"leased\n' + "B,C,2,x\n" * 20_000, 2),
        (modes, files.MODE_TABLE.replace("short", '"short'), 3),
    ],
    ids=["to the end", "to the next quote", "last row", "header", "title", "large", "modes"],
)
def test_an_unclosed_quote_is_refused_at_its_line(read, text, line):
    [problem] = problems(read, text)
    assert problem.startswith(f"line {line}: ") and "in this row" in problem and "never closed" in problem


def test_a_closed_quote_may_span_lines_and_an_inch_mark_opens_none():
    result = network('a,b,remark,km\nA,B,"leased,\nuntil ""May""" ,1\nB,C,2" duct,2\n')
    assert lengths(result) == {"A-B": 1, "B-C": 2}
    assert result.notes == ('columns not used: "remark"',)


def test_ditto_marks_that_join_rows_are_pointed_out():
    result = network('a,b,km,owner\nA,B,1,us\nB,C,2,"\nC,A,3,"\n')
    assert result.notes[0] == "quotes make one row of several lines that each look like a row: line 3"


def test_a_commented_row_is_left_out_with_a_note():
    result = network("a,b,km\nA,B,1\n#B,C,2\n# a remark\n'#7,A,3\n")
    assert lengths(result) == {"A-B": 1, "#7-A": 3}
    assert result.notes == ("left out as comments: line 3; to keep such a row, write '# for its first #",)


def test_rows_that_are_all_numbered_with_a_hash_are_no_comments():
    assert lengths(network("id,a,b,km\n#1,A,B,1\n#2,B,C,2\n")) == {"#1": 1, "#2": 2}


def test_a_mode_whose_name_opens_with_a_hash_reads_back():
    first, second = modes(files.MODE_TABLE).modes
    table = (replace(first, name="#1"), second)
    assert modes(modes_to_csv(table)).modes == table


@pytest.mark.parametrize(
    ("cell", "groups", "note"),
    [
        ("1 2", ("1", "2"), 'taken as several risk groups, parted at the spaces: "1 2"'),
        ("duct-1 d2", ("duct-1", "d2"), 'taken as several risk groups, parted at the spaces: "duct-1 d2"'),
        ("old bridge", ("old bridge",), 'taken as one risk group each (";" parts several): "old bridge"'),
        ("duct 7", ("duct 7",), None),
        ("-", (), 'taken as no risk group: "-"'),
        ("N/A", (), 'taken as no risk group: "N/A"'),
        ("none", (), 'taken as no risk group: "none"'),
    ],
)
def test_spaces_and_placeholders_among_risk_groups(cell, groups, note):
    result = network(f"a,b,km,srlg,reserved\nA,B,1,{cell},-\n")
    assert (result.fibers[0].srlgs, result.fibers[0].reserved) == (groups, 0)
    assert result.notes == ((note,) if note else ())


def test_a_length_far_below_the_great_circle_is_pointed_out():
    result = network("a;b;km;a_lon;a_lat;b_lon;b_lat\nA;B;1.200;0;0.5;0;9.5\nB;C;100;0;9.5;0;10.5\n")
    assert lengths(result) == {"A-B": 1.2, "B-C": 100}
    [note] = result.notes
    assert note.startswith("far shorter than the great circle") and note.endswith(': "A-B"')

import pytest
from google.protobuf import json_format

from controller.formats.slices import parse_slice, slice_to_json
from controller.model.slices import Link, Node, Slice, Snssai
from lightslice.v1 import slice_pb2
from tests.formats import files
from tests.formats.files import problems, slice_file

NODES = (Node("cu", "Düren"), Node("upf", "C"))
PLAIN = Slice("embb-1", NODES, (Link("n3", "cu", "upf", 600, 66, 5),))
FULL = Slice(
    "010",
    NODES,
    (Link("n3", "cu", "upf", 0.1, 33.3, 5.5, 0, True), Link("n9", "upf", "cu", 100, 0)),
    max_splits=3,
    snssai=Snssai(1, "00a1b2"),
    tenant="NO",
    labels=(("costCentre", "7"), ("empty", "")),
    disable_restoration=True,
)
SST_ZERO = Slice("s", NODES, PLAIN.links, snssai=Snssai(0))


def test_the_short_file_gets_its_defaults():
    assert slice_file(files.SLICE).intent == PLAIN
    assert slice_file(files.SLICE.replace("bsr_percent: 66, ", "")).intent.links[0].bsr_percent == 100


@pytest.mark.parametrize("snake_case", [True, False])
@pytest.mark.parametrize("zeros", [True, False])
@pytest.mark.parametrize("intent", [PLAIN, FULL, SST_ZERO])
def test_a_slice_survives_the_grpc_message(intent, snake_case, zeros):
    message = json_format.ParseDict(slice_to_json(intent), slice_pb2.Slice())
    data = json_format.MessageToDict(
        message, preserving_proto_field_name=snake_case, always_print_fields_with_no_presence=zeros
    )
    assert parse_slice(data) == parse_slice(slice_to_json(intent)) == intent


@pytest.mark.parametrize("snake_case", [True, False])
def test_a_saved_answer_with_every_field_set_is_a_request_with_its_etag(snake_case):
    message = json_format.ParseDict(slice_to_json(FULL), slice_pb2.Slice())
    message.MergeFrom(
        slice_pb2.Slice(
            etag="007",
            state="DEGRADED",
            cause="a cut",
            plan={},
            link_status=[{"name": "n3"}],
            payloads=[{}],
            create_time={"seconds": 1},
            update_time={"seconds": 2},
            reconciling=True,
            last_change_undone=True,
        )
    )
    assert len(message.ListFields()) == len(message.DESCRIPTOR.fields)
    saved = slice_file(json_format.MessageToJson(message, preserving_proto_field_name=snake_case))
    assert (saved.intent, saved.etag) == (FULL, "007")


def test_all_problems_come_at_once():
    text = """\
name: a/b
snssai: {sst: 256, sd: xyz}
nodes: [{name: cu, site: A}, {name: cu, site: B}]
links:
  - {name: n3, a: cu, b: upf, bandwith_gbps: 600, bsr_percent: 101}
  - {name: n3, a: cu, b: cu, bandwidth_gbps: -1}
"""
    found = problems(slice_file, text)
    assert sorted(problem.partition(": ")[0] for problem in found) == [
        "links[0].b",
        "links[0].bandwidth_gbps",
        "links[0].bandwith_gbps",
        "links[0].bsr_percent",
        "links[1].b",
        "links[1].bandwidth_gbps",
        "links[1].name",
        "name",
        "nodes[1].name",
        "snssai.sd",
        "snssai.sst",
    ]
    assert 'links[0].bandwith_gbps: no key "bandwith_gbps"; did you mean "bandwidth_gbps"?' in found


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (files.SLICE.replace("n3", "n/3"), 'links[0].name: may not hold "/"'),
        (files.SLICE.replace("66", "66, bsrPercent: 0"), "are the same key"),
        (files.SLICE.replace("600", "true"), "must be a number, not true"),
        (files.SLICE.replace("embb-1", '"a\\nb"'), "U+000A"),
        (files.OWN, "looks like a network"),
        ("just words", "not a slice"),
    ],
)
def test_a_bad_file_is_refused_for_its_cause(text, words):
    [problem] = problems(slice_file, text)
    assert words in problem


def test_options_for_ietf_requests_are_not_ignored():
    assert "are for IETF requests" in problems(slice_file, files.SLICE, bsr_percent=0)[0]


@pytest.mark.parametrize(("space", "code"), [(" ", "0020"), ("\u00a0", "00A0"), ("\u3000", "3000")])
def test_a_name_may_hold_white_space_but_not_at_an_end(space, code):
    data = slice_to_json(PLAIN)
    data["name"], data["links"][0]["name"] = f"{space}s", f"n3{space}"
    assert problems(parse_slice, data) == [
        f'name: "{space}s" may not begin or end with white space (U+{code})',
        f'links[0].name: "n3{space}" may not begin or end with white space (U+{code})',
    ]
    assert parse_slice(slice_to_json(PLAIN) | {"name": f"a{space}b"}).name == f"a{space}b"

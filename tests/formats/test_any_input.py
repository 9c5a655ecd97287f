"""Whatever the bytes, a reader gives a value that reads back the same, or our error."""

import copy
import json
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from controller.formats.modes import ModeTable, mode_to_json
from controller.formats.network import network_to_json
from controller.formats.slices import SliceFile, parse_slice, slice_to_json
from controller.model.errors import InputError
from tests.formats import files
from tests.formats.test_slice_file import FULL

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=100, suppress_health_check=list(HealthCheck)
)

WORDS = [
    *"[]{}()<>\"',;:#&*!-\n\t ",
    *(
        "",
        "nan",
        "1e999",
        "-0",
        "9" * 400,
        "1e-320",
        "null",
        "\u00b2",
        "&#0;",
        "&#xD800;",
        "\\ud800",
        "sites[9]",
    ),
]
SCALARS = st.sampled_from([None, True, 0, -1, 1e308, 5e-324, 10**400, "1", "2", "g", "\ud800", *WORDS])
VALUES = st.one_of(
    SCALARS, st.lists(SCALARS, max_size=2), st.dictionaries(st.sampled_from(["id", "name", ""]), SCALARS)
)
DOCUMENTS = {
    "network": (
        files.network,
        network_to_json(
            files.network(
                files.OWN + "modes: [{name: m, rate_gbps: 100, "
                "baud_gbd: 30, modulation: QPSK, fec_overhead_pct: 7, width_ghz: 50, reach_km: 900}]"
            )
        ),
    ),
    "gnpy": (files.network, files.GNPY),
    "node-link": (files.network, files.NODE_LINK),
    "equipment": (
        files.modes,
        files.equipment(tx_osnr=40, penalties=[{"chromatic_dispersion": 18_000, "penalty_value": 1}]),
    ),
    "slice": (files.slice_file, slice_to_json(FULL)),
    "ietf": (files.slice_file, files.IETF),
}


def check(read, content):
    try:
        result = read(content)
    except InputError as error:
        assert error.problems and str(error).encode()
        return
    "".join(result.notes).encode()
    if isinstance(result, SliceFile):
        assert parse_slice(json.loads(json.dumps(slice_to_json(result.intent)))) == result.intent
    elif isinstance(result, ModeTable):
        assert files.modes(json.dumps(list(map(mode_to_json, result.modes)))).modes == result.modes
    else:
        assert files.network(json.dumps(network_to_json(result))) == result


@pytest.mark.parametrize("read", [files.network, files.modes, files.slice_file])
@seeded
@given(content=st.binary(max_size=200) | st.lists(st.sampled_from(WORDS)).map("".join))
def test_any_bytes(read, content):
    check(read, content)


@pytest.mark.parametrize("kind", files.EVERY_FILE)
@seeded
@given(data=st.data())
def test_a_good_file_with_a_few_words_changed(kind, data):
    read, text = files.EVERY_FILE[kind]
    words = re.findall(r"[\w.]+|\s+|.", text)
    for _ in range(data.draw(st.integers(1, 3))):
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(st.sampled_from(WORDS + words))
    check(read, "".join(words))


def places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places_in(value[key])


@pytest.mark.parametrize("kind", DOCUMENTS)
@seeded
@given(data=st.data())
def test_a_good_document_with_a_few_values_changed(kind, data):
    read, document = DOCUMENTS[kind]
    document = copy.deepcopy(document)
    places = list(places_in(document))
    for _ in range(data.draw(st.integers(1, 2))):
        holder, key = places[data.draw(st.integers(0, len(places) - 1))]
        holder[key] = data.draw(VALUES)
    check(read, json.dumps(document))

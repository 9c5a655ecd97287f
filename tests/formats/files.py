"""One small network in every format, a mode table and two slices, and ways to read text as a file."""

import json

import pytest

from controller.formats.modes import modes_in
from controller.formats.network import network_in
from controller.formats.options import LineOptions, NetworkOptions, SliceOptions
from controller.formats.slices import slice_in
from controller.formats.text import decode
from controller.model.errors import InputError

DEGREE_KM = 111.23
"""One degree of a great circle: 6372.8 km x pi / 180."""


def _file(content):
    if not isinstance(content, str | bytes):
        content = json.dumps(content, ensure_ascii=False)
    return decode(content if isinstance(content, bytes) else content.encode(), "file")


def network(content, **options):
    return network_in(_file(content), NetworkOptions(**options))


def modes(content, slot_mhz=12_500, **line):
    return modes_in(_file(content), slot_mhz, LineOptions(**line))


def slice_file(content, **options):
    return slice_in(_file(content), SliceOptions(**options))


def problems(read, *arguments, **options):
    """What a reader refuses, as "place: cause" lines."""
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return [f"{each.place}: {each.cause}".removeprefix(": ") for each in caught.value.problems]


def lengths(result):
    return {fiber.name: fiber.km for fiber in result.fibers}


def noted(result, words):
    return any(words in note for note in result.notes)


OWN = """\
name: lab
sites:
  - {name: Düren, lon: 0, lat: 0.5}
  - {name: B, lon: 0, lat: 1.5}
  - {name: C, lon: 0, lat: 3.5}
fibers:
  - {a: Düren, b: B}
  - {a: Düren, b: B}
  - {a: B, b: C}
"""

SNDLIB = """\
?SNDlib native format; type: network; version: 1.0
# network lab

META (
  granularity = 5min
)

NODES (
  Düren ( 0.00 0.50 )
  B ( 0.00 1.50 )  # the middle
  C ( 0.00 3.50 )
)

LINKS (
  L1 ( Düren B ) 0.00 0.00 0.00 0.00 ( 40.00 1.00 )
  L2 ( Düren B ) 0.00 0.00 0.00 0.00 ( )
  L3 ( B C ) 0.00 0.00 0.00 0.00 ( )
)

DEMANDS (
  D1 ( Düren C ) 1 4.00 UNLIMITED
)

ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 L3 )
  )
)
"""

SNDLIB_XML = """\
<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Düren"><coordinates><x>0</x><y>0.5</y></coordinates></node>
   <node id="B"><coordinates><x>0</x><y>1.5</y></coordinates></node>
   <node id="C"><coordinates><x>0</x><y>3.5</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1"><source>Düren</source><target>B</target></link>
   <link id="L2"><source>Düren</source><target>B</target></link>
   <link id="L3"><source> B </source><target>C</target></link>
  </links>
 </networkStructure>
 <demands><demand id="D1"><source>B</source><target>C</target></demand></demands>
</network>
"""

GML = """\
Creator "an editor"
graph [
  label "lab"
  node [ id 0 label "Düren" Longitude 0 Latitude 0.5 graphics [ x 300 y 200 ] ]
  node [ id 1 label "B" Longitude 0 Latitude 1.5 ]
  node [ id 2 label "C" Longitude 0 Latitude 3.5 ]
  edge [ source 0 target 1 LinkLabel "10 Gb/s [leased] #1" ]
  edge [ source 0 target 1 ]
  edge [ source 1 target 2 ]
]
"""

GRAPHML = """\
<?xml version="1.0" encoding="utf-8"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key attr.name="label" for="node" id="d0"/>
  <key attr.name="Longitude" for="node" id="d1"><default>0</default></key>
  <key attr.name="Latitude" for="node" id="d2"/>
  <key attr.name="id" for="node" id="d3"/>
  <graph edgedefault="undirected">
    <node id="n0"><data key="d0">Düren</data><data key="d2">0.5</data><data key="d3">7</data></node>
    <node id="n1"><data key="d0">B</data><data key="d2">1.5</data></node>
    <node id="n2"><data key="d0">C</data><data key="d2">3.5</data></node>
    <edge source="n0" target="n1"/>
    <edge source="n0" target="n1"/>
    <edge source="n1" target="n2"/>
  </graph>
</graphml>
"""

NODE_LINK = {
    "nodes": [
        {"id": 0, "name": "Düren", "pos": [0, 0.5]},
        {"id": 1, "name": "B", "pos": [0, 1.5]},
        {"id": 2, "name": "C", "pos": [0, 3.5]},
    ],
    "edges": [{"source": 0, "target": 1}, {"source": 0, "target": 1}, {"source": 1, "target": 2}],
}

FIBER_LIST = "a,b,km\nDüren,B,111.23\nDüren,B,111.23\nB,C,222.45\n"


def gnpy(*lines, roadms=("Düren", "B", "C")):
    """Each line is a start, its elements and an end. A number or (number, unit) is a span."""
    elements = [{"uid": f"roadm {name}", "type": "Roadm"} for name in roadms]
    elements += [{"uid": f"trx {name}", "type": "Transceiver"} for name in roadms]
    pairs = [
        (f"{a} {name}", f"{b} {name}") for name in roadms for a, b in (("trx", "roadm"), ("roadm", "trx"))
    ]
    for start, *parts, end in lines:
        uids = []
        for part in parts:
            uids.append(f"e{len(elements)}")
            length, unit = part if isinstance(part, tuple) else (part, "km")
            span = {"type": "Fiber", "params": {"length": length, "length_units": unit}}
            elements.append({"uid": uids[-1], **({"type": part} if isinstance(part, str) else span)})
        pairs += zip([f"roadm {start}", *uids], [*uids, f"roadm {end}"], strict=True)
    return {"elements": elements, "connections": [{"from_node": a, "to_node": b} for a, b in pairs]}


GNPY = gnpy(
    ("Düren", 111.23, "B"),
    ("B", 111.23, "Düren"),
    ("Düren", "Edfa", 100, "Fused", (11_230, "m"), "B"),
    ("B", 111.23, "Düren"),
    ("B", 122.45, "Edfa", 100, "C"),
    ("C", 100, "Edfa", 122.45, "B"),
)

NETWORKS = {
    "own": OWN,
    "sndlib": SNDLIB,
    "sndlib-xml": SNDLIB_XML,
    "gml": GML,
    "graphml": GRAPHML,
    "node-link": json.dumps(NODE_LINK, indent=1, ensure_ascii=False),
    "csv": FIBER_LIST,
    "gnpy": json.dumps(GNPY, indent=1, ensure_ascii=False),
}

MODE_TABLE = """\
name,rate_gbps,baud_gbd,modulation,fec_overhead_pct,width_ghz,reach_km
länger,100,33.34,QPSK,27,37.5,4320
short,400,60.37,16QAM,15,75,480
"""


def equipment(**changes):
    mode = {
        "format": "länger DP-QPSK",
        "baud_rate": 32e9,
        "OSNR": 14,
        "bit_rate": 100e9,
        "min_spacing": 37.5e9,
    }
    return {"Transceiver": [{"type_variety": "one", "mode": [mode | changes]}]}


SLICE = """\
name: embb-1
nodes: [{name: cu, site: Düren}, {name: upf, site: C}]
links:
  - {name: n3, a: cu, b: upf, bandwidth_gbps: 600, bsr_percent: 66, max_latency_ms: 5}
"""


def bound(kind, value, unit):
    return {"metric-type": f"ietf-nss:{kind}", "metric-unit": unit, "bound": value}


def policy(*bounds):
    return {"service-slo-sle-policy": {"slo-policy": {"metric-bound": list(bounds)}}}


def gbps(value):
    return bound("one-way-bandwidth", value, "Gbps")


def delay(value):
    return bound("one-way-delay-maximum", value, "milliseconds")


def p2p(sender, receiver, *bounds):
    return {"p2p-sender-sdp": sender, "p2p-receiver-sdp": receiver, **(policy(*bounds) if bounds else {})}


def group(*constructs, name="g", **more):
    numbered = [{"id": number, **construct} for number, construct in enumerate(constructs, 1)]
    return {"id": name, "connectivity-construct": numbered, **more}


def service(*groups, **more):
    sdps = [{"id": "1", "node-id": "Düren"}, {"id": "2", "node-id": "B"}, {"id": "3", "node-id": "C"}]
    return {"id": "s", "sdps": {"sdp": sdps}, "connection-groups": {"connection-group": list(groups)}, **more}


def request(*services, templates=()):
    body = {"slo-sle-templates": {"slo-sle-template": list(templates)}, "slice-service": list(services)}
    return {"ietf-network-slice-service:network-slice-services": body}


IETF = request(
    service(
        group(p2p("1", "2", gbps("400"), delay(10)), p2p("2", "1")),
        group({"a2a-sdp": [{"sdp-id": "1"}, {"sdp-id": "3"}]}, name="mesh"),
        **{"slo-sle-template": "gold"},
    ),
    templates=[{"id": "gold", "slo-policy": {"metric-bound": [gbps(100)]}}],
)

EVERY_FILE = {
    **{name: (network, text) for name, text in NETWORKS.items()},
    "modes": (modes, MODE_TABLE),
    "equipment": (modes, json.dumps(equipment(), indent=1, ensure_ascii=False)),
    "slice": (slice_file, SLICE),
    "ietf": (slice_file, json.dumps(IETF, indent=1, ensure_ascii=False)),
}

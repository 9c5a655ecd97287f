"""The parts of the OpenConfig, IETF and bond models that the devices implement."""

from drivers.emulator.schema import (
    LeafType,
    Module,
    Node,
    boolean,
    container,
    decimal,
    enumeration,
    filled_string,
    identity,
    leaves,
    string,
    unsigned,
    within,
)

BASE = "urn:ietf:params:xml:ns:netconf:base:1.0"
NOTIFICATION = "urn:ietf:params:xml:ns:netconf:notification:1.0"


def _openconfig(name: str, prefix: str, ending: str = "") -> Module:
    return Module(f"openconfig-{name}", prefix, f"http://openconfig.net/yang/{ending or name}")


def _ietf(name: str, prefix: str) -> Module:
    return Module(name, prefix, f"urn:ietf:params:xml:ns:yang:{name}")


PLATFORM = _openconfig("platform", "oc-platform")
PLATFORM_TYPES = _openconfig("platform-types", "oc-platform-types")
TRANSPORT_TYPES = _openconfig("transport-types", "oc-opt-types")
TERMINAL = _openconfig("terminal-device", "oc-opt-term")
PROPERTIES = _openconfig(
    "terminal-device-properties", "oc-opt-term-properties", "openconfig-terminal-device-properties"
)
PROPERTY_TYPES = _openconfig(
    "terminal-device-property-types", "oc-opt-term-prop-types", "openconfig-terminal-device-property-types"
)
ROUTER = _openconfig("wavelength-router", "oc-wave-router")
LINE_COMMON = _openconfig("transport-line-common", "oc-line-com")
SYSTEM = _openconfig("system", "oc-sys")
ALARM_TYPES = _openconfig("alarm-types", "oc-alarm-types", "alarms/types")
BOND = Module("lightslice-bond", "ls-bond", "urn:lightslice:yang:bond")
EMULATOR_ALARMS = Module("lightslice-emulator-alarms", "ls-alarms", "urn:lightslice:yang:emulator-alarms")
IETF_ALARMS = _ietf("ietf-alarms", "al")
NETCONF_EVENTS = _ietf("ietf-netconf-notifications", "ncn")
MONITORING = _ietf("ietf-netconf-monitoring", "ncm")

WRITABLE_MODULES = (PLATFORM, TERMINAL, ROUTER, BOND)

RATE_CLASSES = frozenset(f"TRIB_RATE_{gbps}G" for gbps in (1, 2.5, 10, 40, *range(100, 3201, 50)))
_PROTOCOLS = frozenset(
    f"PROT_{name}"
    for family in (
        "1GE 10GE_LAN 10GE_WAN 40GE 100GE 100G_MLG 400GE 800GE",
        "OC48 OC192 OC768 STM16 STM64 STM256",
        "OTU1E OTU2 OTU2E OTU3 OTU4 OTUCN OTSIG OTSI_A FLEXO",
        "ODU2 ODU2E ODU3 ODU4 ODUCN ODUFLEX_CBR ODUFLEX_GFP",
    )
    for name in family.split()
)

_INDEX, _MODE_ID, _MHZ = unsigned(32), unsigned(16), unsigned(64)
_ADMIN = enumeration("ENABLED", "DISABLED", "MAINT")
_INPUT_POWER = container("input-power", *leaves({"instant": decimal(2)}))


def _state(types: dict[str, LeafType], *more: Node) -> Node:
    return container("state", *leaves(types), *more, writable=False)


def _settings(types: dict[str, LeafType], *readings: Node) -> tuple[Node, Node]:
    """OpenConfig's pair: `config`, and a `state` that repeats it and adds readings."""
    return container("config", *leaves(types)), _state(types, *readings)


def _entry(name: str, key: str, kind: LeafType, *children: Node) -> Node:
    return container(name, Node(key, type=kind), *children, key=key)


def _components(addition: Node) -> Node:
    readings = leaves({"type": string, "oper-status": identity(PLATFORM_TYPES)})
    component = _entry("component", "name", string, *_settings({"name": string}, *readings), addition)
    return within(PLATFORM, container("components", component))


_OPTICAL_CHANNEL = container(
    "optical-channel",
    *_settings(
        {
            "frequency": _MHZ,
            "target-output-power": decimal(2),
            "operational-mode": _MODE_ID,
            "line-port": string,
        },
        container("output-power", *leaves({"instant": decimal(2)})),
        _INPUT_POWER,
    ),
)
_OPTICAL_PORT = container(
    "optical-port", _state({"optical-port-type": identity(TRANSPORT_TYPES)}, _INPUT_POWER)
)
SHELF_COMPONENTS = _components(within(TERMINAL, _OPTICAL_CHANNEL))
ROADM_COMPONENTS = _components(container("port", within(LINE_COMMON, _OPTICAL_PORT)))

_ASSIGNMENT = {
    "index": _INDEX,
    "description": string,
    "assignment-type": enumeration("LOGICAL_CHANNEL", "OPTICAL_CHANNEL"),
    "logical-channel": _INDEX,
    "optical-channel": string,
    "allocation": decimal(3, signed=False),
}
_LOGICAL_CHANNEL = {
    "index": _INDEX,
    "description": string,
    "admin-state": _ADMIN,
    "rate-class": identity(TRANSPORT_TYPES, RATE_CLASSES),
    "trib-protocol": identity(TRANSPORT_TYPES, _PROTOCOLS),
    "logical-channel-type": identity(TRANSPORT_TYPES, ("PROT_ETHERNET", "PROT_OTN")),
    "loopback-mode": enumeration("NONE", "FACILITY", "TERMINAL"),
    "test-signal": boolean,
}
_LOGICAL_CHANNELS = container(
    "logical-channels",
    _entry(
        "channel",
        "index",
        _INDEX,
        *_settings(_LOGICAL_CHANNEL, Node("link-state", type=string)),
        container("ingress", *_settings({"transceiver": string})),
        container(
            "logical-channel-assignments", _entry("assignment", "index", _INDEX, *_settings(_ASSIGNMENT))
        ),
    ),
)
_MODE = _entry(
    "mode", "mode-id", _MODE_ID, _state({"mode-id": _MODE_ID, "description": string, "vendor-id": string})
)
TERMINAL_DEVICE = within(
    TERMINAL,
    container("terminal-device", _LOGICAL_CHANNELS, container("operational-modes", _MODE, writable=False)),
)

_DESCRIPTOR = _entry(
    "operational-modes",
    "mode-id",
    _MODE_ID,
    _state(
        {
            "mode-id": _MODE_ID,
            "modulation-format": string,
            "bit-rate": identity(TRANSPORT_TYPES),
            "baud-rate": decimal(2),
            "optical-channel-spectrum-width": decimal(2),
        }
    ),
    container("fec", _state({"fec-coding": identity(PROPERTY_TYPES), "coding-overhead": decimal(2)})),
)
MODE_DESCRIPTORS = within(PROPERTIES, container("operational-mode-descriptors", _DESCRIPTOR, writable=False))

_MEDIA_CHANNEL = _entry(
    "channel",
    "index",
    _INDEX,
    *_settings(
        {
            "index": _INDEX,
            "name": string,
            "lower-frequency": _MHZ,
            "upper-frequency": _MHZ,
            "admin-status": _ADMIN,
        },
        Node("oper-status", type=string),
    ),
    container("source", *_settings({"port-name": string})),
    container("dest", *_settings({"port-name": string})),
)
WAVELENGTH_ROUTER = within(
    ROUTER, container("wavelength-router", container("media-channels", _MEDIA_CHANNEL))
)

_BOND = _entry(
    "bond",
    "name",
    filled_string,
    Node("bandwidth", type=decimal(3, signed=False)),
    _entry("member", "logical-channel", _INDEX, Node("active", type=boolean, writable=False)),
    Node("delivered", type=decimal(3), writable=False),
)
BONDS = within(BOND, container("bonds", _BOND))

_ALARM = {
    "id": string,
    "resource": string,
    "text": string,
    "time-created": unsigned(64),
    "severity": identity(ALARM_TYPES),
    "type-id": identity(ALARM_TYPES),
}
SYSTEM_ALARMS = within(
    SYSTEM,
    container("system", container("alarms", _entry("alarm", "id", string, _state(_ALARM))), writable=False),
)

_SESSION = {
    "transport": identity(MONITORING),
    "username": string,
    "source-host": string,
    "login-time": string,
}
NETCONF_STATE = within(
    MONITORING,
    container(
        "netconf-state",
        container("sessions", _entry("session", "session-id", _INDEX, *leaves(_SESSION))),
        writable=False,
    ),
)

_ALARM_EVENT = {
    "resource": string,
    "alarm-type-id": identity(EMULATOR_ALARMS),
    "alarm-type-qualifier": string,
    "time": string,
    "perceived-severity": string,
    "alarm-text": string,
}
_CHANGED_BY = {"server": string, "username": string, "session-id": _INDEX, "source-host": string}
EVENTS = container(
    "",
    within(IETF_ALARMS, container("alarm-notification", *leaves(_ALARM_EVENT))),
    within(
        NETCONF_EVENTS,
        container(
            "netconf-config-change",
            container("changed-by", *leaves(_CHANGED_BY)),
            Node("datastore", type=string),
            _entry("edit", "target", string, Node("operation", type=string)),
        ),
    ),
)

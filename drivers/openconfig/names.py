"""Namespaces and identities."""

_OPENCONFIG = "http://openconfig.net/yang/"
PLATFORM = _OPENCONFIG + "platform"
TERMINAL = _OPENCONFIG + "terminal-device"
ROUTER = _OPENCONFIG + "wavelength-router"
TRANSPORT_TYPES = _OPENCONFIG + "transport-types"
PROPERTIES = _OPENCONFIG + "openconfig-terminal-device-properties"
SYSTEM = _OPENCONFIG + "system"
BOND = "urn:lightslice:yang:bond"
BOND_MODULE = "lightslice-bond"

_RATE_CLASSES = {1, 10, 40, *range(100, 3201, 50)}
_ETHERNET = {1: "1GE", 10: "10GE_LAN", 40: "40GE", 100: "100GE", 400: "400GE", 800: "800GE"}


def channel_identities(gbps: float, is_line: bool) -> dict[str, str]:
    """A logical channel's identity leaves, without those for which the models have no value at this rate."""
    rate = round(gbps)
    protocol = "OTUCN" if is_line else _ETHERNET.get(rate)
    leaves = {
        "rate-class": f"TRIB_RATE_{rate}G" if rate in _RATE_CLASSES else None,
        "trib-protocol": protocol and f"PROT_{protocol}",
        "logical-channel-type": "PROT_OTN" if is_line else "PROT_ETHERNET",
    }
    return {leaf: value for leaf, value in leaves.items() if value}

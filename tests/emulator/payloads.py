"""Configuration written by hand, with no help from the drivers."""

from xml.sax.saxutils import escape

OC = "http://openconfig.net/yang"
CENTRE = 193_100_000
ROUTER = f'<wavelength-router xmlns="{OC}/wavelength-router"/>'
TERMINAL = f'<terminal-device xmlns="{OC}/terminal-device"/>'
COMPONENTS = f'<components xmlns="{OC}/platform"/>'
SYSTEM = f'<system xmlns="{OC}/system"/>'
BONDS = '<bonds xmlns="urn:lightslice:yang:bond"/>'


def inside(empty, content):
    """One of the empty elements above, with content."""
    return f"{empty[:-2]}>{content}</{empty[1:].split()[0]}>"


def media_channels(content):
    return inside(ROUTER, f"<media-channels>{content}</media-channels>")


def logical_channels(content):
    return inside(TERMINAL, f"<logical-channels>{content}</logical-channels>")


def component(name, content=""):
    return inside(COMPONENTS, f"<component><name>{name}</name>{content}</component>")


def passband(index=1, source="ADD-1", dest="DEG1-OUT", centre=CENTRE, width=50_000, status="ENABLED"):
    return media_channels(
        f"<channel><index>{index}</index><config><index>{index}</index>"
        f"<lower-frequency>{centre - width // 2}</lower-frequency>"
        f"<upper-frequency>{centre + width // 2}</upper-frequency>"
        f"<admin-status>{status}</admin-status></config>"
        f"<source><config><port-name>{source}</port-name></config></source>"
        f"<dest><config><port-name>{dest}</port-name></config></dest></channel>"
    )


def passband_settings(index, content):
    return media_channels(f"<channel><index>{index}</index><config>{content}</config></channel>")


def no_passband(index, operation="remove"):
    return media_channels(f'<channel nc:operation="{operation}"><index>{index}</index></channel>')


def optics(port, content):
    optical = f'<optical-channel xmlns="{OC}/terminal-device"><config>{content}</config></optical-channel>'
    return component(f"OCH-L{port}", optical)


def tuning(port=1, centre=CENTRE, mode=1):
    return optics(port, f"<frequency>{centre}</frequency><operational-mode>{mode}</operational-mode>")


def _channel(index, settings, ingress, assignment):
    return logical_channels(
        f"<channel><index>{index}</index><config><index>{index}</index>{settings}</config>{ingress}"
        "<logical-channel-assignments><assignment><index>1</index>"
        f"<config><index>1</index>{assignment}</config></assignment></logical-channel-assignments></channel>"
    )


def line(port=1, gbps=200, description="", index=None):
    """The line channel of OCH-Ln has the index n."""
    return _channel(
        index or port,
        f"<description>{escape(description)}</description><admin-state>ENABLED</admin-state>"
        f'<logical-channel-type xmlns:t="{OC}/transport-types">t:PROT_OTN</logical-channel-type>',
        "",
        "<assignment-type>OPTICAL_CHANNEL</assignment-type>"
        f"<optical-channel>OCH-L{port}</optical-channel><allocation>{gbps}</allocation>",
    )


def client(index, transceiver, onto=1, gbps=100):
    return _channel(
        index,
        "<admin-state>ENABLED</admin-state>",
        f"<ingress><config><transceiver>{transceiver}</transceiver></config></ingress>",
        "<assignment-type>LOGICAL_CHANNEL</assignment-type>"
        f"<logical-channel>{onto}</logical-channel><allocation>{gbps}</allocation>",
    )


def line_settings(index, content):
    return logical_channels(f"<channel><index>{index}</index><config>{content}</config></channel>")


def admin(index, state):
    return line_settings(index, f"<admin-state>{state}</admin-state>")


def bond(*members, name="s/l", gbps=1000):
    listed = "".join(f"<member><logical-channel>{index}</logical-channel></member>" for index in members)
    return inside(BONDS, f"<bond><name>{escape(name)}</name><bandwidth>{gbps}</bandwidth>{listed}</bond>")

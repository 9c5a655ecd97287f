"""Finds the operational mode that stands for each signal."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from drivers.openconfig.names import PROPERTIES, TERMINAL
from drivers.plant import Signal
from drivers.profile import Profile
from drivers.xml import Element, children, identity, number, text, whole

MODE_LIST = f'<terminal-device xmlns="{TERMINAL}"><operational-modes/></terminal-device>'
DESCRIPTORS = f'<operational-mode-descriptors xmlns="{PROPERTIES}"/>'
LINECARDS = f'<linecard-descriptors xmlns="{PROPERTIES}"/>'

# Makers count framing differently, so one mode's figures differ a little between data sheets.
_BAUD_TOLERANCE = 0.05
_OVERHEAD_TOLERANCE_PCT = 2.0


@dataclass(frozen=True)
class DeviceMode:
    """None stands for what the device does not say."""

    description: str = ""
    rate_gbps: float | None = None
    baud_gbd: float | None = None
    modulation: str | None = None
    fec_overhead_pct: float | None = None
    width_ghz: float | None = None

    @property
    def summary(self) -> str:
        figures = (
            (self.rate_gbps, "{:g} Gb/s"),
            (self.baud_gbd, "{:g} GBd"),
            (self.modulation and _plain(self.modulation), "{}"),
            (self.fec_overhead_pct, "FEC {:g}%"),
            (self.width_ghz, "{:g} GHz"),
        )
        words = [self.description, *(form.format(value) for value, form in figures if value)]
        return ", ".join(filter(None, words))

    def contradicts(self, signal: Signal) -> bool:
        overhead = signal.fec_overhead_pct if self.fec_overhead_pct is None else self.fec_overhead_pct
        return (
            self.rate_gbps not in (None, signal.rate_gbps)
            or _plain(self.modulation or signal.modulation) != _plain(signal.modulation)
            or abs((self.baud_gbd or signal.baud_gbd) - signal.baud_gbd) > _BAUD_TOLERANCE * signal.baud_gbd
            or abs(overhead - signal.fec_overhead_pct) > _OVERHEAD_TOLERANCE_PCT
            or round((self.width_ghz or 0) * 1000) > signal.width_mhz + 5
        )

    def names(self, signal: Signal) -> bool:
        return signal.name == self.description or signal.name in re.split(r"[\s,;:()]+", self.description)


def _plain(modulation: str) -> str:
    """DP-16QAM, PM_16QAM and 16-QAM are all 16QAM."""
    return re.sub(r"^(MODULATIONFORMAT)?(DP|PM)?", "", re.sub(r"[\W_]", "", modulation.upper()))


def modes_from(replies: Iterable[Element]) -> dict[int, DeviceMode]:
    """The mode list must come before the descriptors, or in the same reply."""
    modes: dict[int, DeviceMode] = {}
    for data in replies:
        for mode in children(data, "terminal-device/operational-modes/mode"):
            if (mode_id := whole(mode, "mode-id")) is not None:
                modes[mode_id] = DeviceMode(text(mode, "state/description") or "")
        for mode in children(data, "operational-mode-descriptors/operational-modes"):
            if (mode_id := whole(mode, "mode-id")) is not None:
                rate = re.fullmatch(r"TRIB_RATE_(\d+(?:\.\d+)?)G", identity(mode, "state/bit-rate") or "")
                baud = number(mode, "state/baud-rate")
                modes[mode_id] = replace(
                    modes.get(mode_id, DeviceMode()),
                    rate_gbps=float(rate[1]) if rate else None,
                    baud_gbd=baud / 1e9 if baud else None,
                    modulation=identity(mode, "state/modulation-format"),
                    fec_overhead_pct=number(mode, "fec/state/coding-overhead"),
                    width_ghz=number(mode, "state/optical-channel-spectrum-width"),
                )
    return modes


def match_modes(
    signals: Iterable[Signal], modes: Mapping[int, DeviceMode], profile: Profile
) -> dict[str, int]:
    """By descriptor, else by the profile, else by a description that names the signal. Never by guess."""
    matched = {}
    for signal in signals:
        possible = {mode_id: mode for mode_id, mode in modes.items() if not mode.contradicts(signal)}
        stated = profile.modes.get(signal.name)
        described = [
            (mode_id != stated, not mode.names(signal), abs(mode.baud_gbd - signal.baud_gbd), mode_id)
            for mode_id, mode in possible.items()
            if mode.rate_gbps and mode.baud_gbd and mode.modulation
        ]
        if described:
            matched[signal.name] = min(described)[-1]
        elif stated is not None and (stated in modes or not modes):
            matched[signal.name] = stated
        elif named := [mode_id for mode_id, mode in possible.items() if mode.names(signal)]:
            matched[signal.name] = named[0]
    return matched


def centre_range(data: Element) -> tuple[int, int] | None:
    """The centre frequencies, in MHz, that every mode of every line card can use."""
    limits = [state for each in data.iter("{*}optical-channel-config-value-constraints") for state in each]
    lowest = max(filter(None, (whole(state, "min-central-frequency") for state in limits)), default=None)
    highest = min(filter(None, (whole(state, "max-central-frequency") for state in limits)), default=None)
    return (lowest, highest) if lowest and highest and lowest <= highest else None

"""The frequencies, passbands and signals that a device can handle, by its own word and its profile."""

from drivers.driver import Abilities
from drivers.inventory import Device, Transponder
from drivers.plant import Plant, Signal


def band_mhz(device: Device, abilities: Abilities, plant: Plant) -> tuple[int, int]:
    """The edges between which a passband must lie."""
    lower = round((device.profile.lower_thz or 0) * 1e6)
    upper = round((device.profile.upper_thz or 1000) * 1e6)
    if abilities.centre_mhz:
        # If the narrowest signal has its centre in range here, so has every wider one.
        margin = min((signal.width_mhz for signal in plant.signals), default=0) // 2
        lower, upper = (
            max(lower, abilities.centre_mhz[0] - margin),
            min(upper, abilities.centre_mhz[1] + margin),
        )
    return lower, upper


def max_passband_mhz(device: Device, plant: Plant) -> int | None:
    own = round(device.profile.max_passband_ghz * 1000) if device.profile.max_passband_ghz else None
    of_site = plant.sites[device.site].max_passband_mhz if device.kind == "roadm" else None
    return min(filter(None, (own, of_site)), default=None)


def clients_needed(device: Device, signal: Signal) -> int | None:
    """How many client ports fill a signal exactly, if any number does."""
    count, rest = divmod(signal.rate_gbps, device.profile.client_gbps)
    return None if rest else count


def shelf_signals(device: Device, abilities: Abilities, plant: Plant, clients: int) -> frozenset[str]:
    """What a transponder with this many free client ports can carry."""
    of_site, widest = plant.sites[device.site].signals, max_passband_mhz(device, plant)
    return frozenset(
        signal.name
        for signal in plant.signals
        if signal.name in abilities.modes
        and (of_site is None or signal.name in of_site)
        and (widest is None or signal.width_mhz <= widest)
        and (abilities.bond or 0 < (clients_needed(device, signal) or 0) <= clients)
    )


def narrowed(signals: frozenset[str], transponder: Transponder) -> frozenset[str]:
    return signals if transponder.modes is None else signals.intersection(transponder.modes)

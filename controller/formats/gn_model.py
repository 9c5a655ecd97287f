"""Reach from the closed-form incoherent Gaussian-noise model. docs/modes.md gives the method."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby, product
from statistics import NormalDist
from typing import NamedTuple

from controller.model.network import Mode

DISPERSION_PS_NM_KM = 16.7
FRAMING = 1.05
OSNR_BAND_GHZ = 12.5

_GAMMA_PER_W_KM = 1.27
_WAVELENGTH_NM = 1550
_LIGHT_NM_PER_PS = 299_792.458
_BETA2_PS2_KM = DISPERSION_PS_NM_KM * _WAVELENGTH_NM**2 / (2 * math.pi * _LIGHT_NM_PER_PS)
_PHOTON_J = 6.62607015e-34 * 193.7e12
_BAND_MHZ = 4_800_000
_ROADM_LOSS_DB = 18
_SPANS_PER_ROADM = 3
_ADD_DROP_OSNR_DB = 38
_MAX_REACH_KM = 40_000

_RATES_GBPS = (100, 150, 200, 250, 300, 400, 500, 600, 800)
_FIXED_RATES_GBPS = (100, 200, 400)
_RIGID = ("100G-QPSK-15", "200G-16QAM-15", "400G-16QAM-15")
_BER_LIMIT_BY_FEC_PCT = {7: 4.5e-3, 15: 2.0e-2, 27: 3.7e-2}
_MIN_GBD, _MAX_GBD = 27, 100
_ROLL_OFF = 0.1


class Modulation(NamedTuple):
    """BER = scale x erfc(sqrt(slope x SNR)); a real modem needs `penalty_db` more."""

    bits: int
    scale: float
    slope: float
    penalty_db: float


MODULATIONS = {
    "QPSK": Modulation(2, 1 / 2, 1 / 2, 2),
    "8QAM": Modulation(3, 2 / 3, 3 / 14, 3),
    "16QAM": Modulation(4, 3 / 8, 1 / 10, 3.5),
    "32QAM": Modulation(5, 1417 / 3840, 1 / 20, 4),
    "64QAM": Modulation(6, 7 / 24, 1 / 42, 5),
}


def _ratio(db: float) -> float:
    return math.pow(10, db / 10)


@dataclass(frozen=True)
class Line:
    """Equal spans of standard single-mode fiber, with the band full of like channels."""

    span_km: float = 80
    loss_db_km: float = 0.22
    noise_figure_db: float = 5.5
    margin_db: float = 2

    def __str__(self) -> str:
        return (
            f"{self.span_km:g} km spans at {self.loss_db_km:g} dB/km, a noise figure of "
            f"{self.noise_figure_db:g} dB and a margin of {self.margin_db:g} dB"
        )

    def osnr_db(self, baud_gbd: float, width_mhz: int, spans: int, tx_osnr_db: float = math.inf) -> float:
        """The centre channel's generalised OSNR in 12.5 GHz, at the best launch power."""
        roadms = math.ceil(spans / _SPANS_PER_ROADM)
        gain = spans * _ratio(self.span_km * self.loss_db_km) + roadms * _ratio(_ROADM_LOSS_DB)
        ase_w = _PHOTON_J * baud_gbd * 1e9 * _ratio(self.noise_figure_db) * gain
        # At the best power, nonlinear noise is half of the amplifiers' noise.
        launch_w = math.cbrt(ase_w / (2 * spans * self._nonlinearity_per_w2(baud_gbd, width_mhz)))
        line_noise = 1.5 * ase_w / launch_w * OSNR_BAND_GHZ / baud_gbd
        return -10 * math.log10(line_noise + _ratio(-_ADD_DROP_OSNR_DB) + _ratio(-tx_osnr_db))

    def _nonlinearity_per_w2(self, baud_gbd: float, width_mhz: int) -> float:
        """One span's nonlinear noise over the cube of the launch power."""
        decay_km = 10 / (self.loss_db_km * math.log(10))
        effective_km = -decay_km * math.expm1(-self.span_km / decay_km)
        walk_off = math.pi * _BETA2_PS2_KM * decay_km * (baud_gbd / 1000) ** 2
        neighbours = math.pow(max(1, _BAND_MHZ // width_mhz), 2000 * baud_gbd / width_mhz)
        spread = math.asinh(math.pi / 2 * walk_off * neighbours)
        return 8 / 27 * (_GAMMA_PER_W_KM * effective_km) ** 2 * spread / walk_off

    def reach_km(
        self,
        baud_gbd: float,
        width_mhz: int,
        required_osnr_db: float,
        tx_osnr_db: float = math.inf,
        penalty_db_at_km: Callable[[float], float] = lambda km: 0,
    ) -> float:
        """The most whole spans that leave the margin; 0 if not even one does."""

        def too_far(spans: int) -> bool:
            needed = required_osnr_db + self.margin_db + penalty_db_at_km(spans * self.span_km)
            return self.osnr_db(baud_gbd, width_mhz, spans, tx_osnr_db) < needed

        spans = bisect_left(range(1, int(_MAX_REACH_KM / self.span_km) + 1), True, key=too_far)
        return round(float(spans * self.span_km), 6)


def required_osnr_db(modulation: str, fec_overhead_pct: int, baud_gbd: float) -> float:
    _, scale, slope, penalty_db = MODULATIONS[modulation]
    # erfc(x) is twice the normal distribution's tail beyond x sqrt(2).
    sigmas = NormalDist().inv_cdf(_BER_LIMIT_BY_FEC_PCT[fec_overhead_pct] / scale / 2)
    return 10 * math.log10(sigmas**2 / 2 / slope * baud_gbd / OSNR_BAND_GHZ) + penalty_db


def rounded_up(mhz: float, step_mhz: int) -> int:
    return math.ceil(round(mhz / step_mhz, 9)) * step_mhz


def derive_table(name: str, line: Line) -> tuple[Mode, ...]:
    """flex-at, fix-at or fix-rt as it would be on this line."""
    modes = _worth_having(_all_modes(line))
    if name != "flex-at":
        modes = _worth_having(
            replace(mode, width_mhz=rounded_up(mode.width_mhz, 50_000))
            for mode in modes
            if mode.rate_gbps in _FIXED_RATES_GBPS
        )
    return tuple(mode for mode in modes if name != "fix-rt" or mode.name in _RIGID)


def _all_modes(line: Line) -> Iterator[Mode]:
    for rate, modulation, fec in product(_RATES_GBPS, MODULATIONS, _BER_LIMIT_BY_FEC_PCT):
        baud = round(rate * FRAMING * (1 + fec / 100) / (2 * MODULATIONS[modulation].bits), 2)
        width = rounded_up(baud * (1 + _ROLL_OFF) * 1000, 12_500)
        if _MIN_GBD <= baud <= _MAX_GBD and (
            reach := line.reach_km(baud, width, required_osnr_db(modulation, fec, baud))
        ):
            yield Mode(f"{rate}G-{modulation}-{fec}", rate, baud, modulation, float(fec), width, reach)


def _worth_having(modes: Iterable[Mode]) -> list[Mode]:
    """The rigid modes, and each mode that reaches further than all of its rate that are no wider."""
    kept = []
    ordered = sorted(modes, key=lambda mode: (mode.rate_gbps, mode.width_mhz, -mode.reach_km, mode.baud_gbd))
    for _, same_rate in groupby(ordered, key=lambda mode: mode.rate_gbps):
        furthest = 0.0
        for mode in same_rate:
            if mode.reach_km > furthest or mode.name in _RIGID:
                kept.append(mode)
            furthest = max(furthest, mode.reach_km)
    return kept

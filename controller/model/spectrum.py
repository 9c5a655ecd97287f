"""The flexible grid. Frequencies are integer MHz, and a set of slots is a bit mask."""

from collections.abc import Iterator
from dataclasses import dataclass

ITU_ANCHOR_MHZ = 193_100_000
ITU_STEP_MHZ = 6_250


def slot_mask(first_slot: int, slot_count: int) -> int:
    return ((1 << slot_count) - 1) << first_slot


def slot_ranges(mask: int) -> Iterator[tuple[int, int]]:
    """The runs of a mask as (first, last), inclusive."""
    while mask:
        first = (mask & -mask).bit_length() - 1
        run = mask >> first
        count = (~run & (run + 1)).bit_length() - 1
        yield first, first + count - 1
        mask &= ~slot_mask(first, count)


@dataclass(frozen=True)
class Grid:
    """Equal slots; `start_mhz` is the lower edge of slot 0."""

    slot_mhz: int = 12_500
    slots: int = 320
    start_mhz: int = 191_325_000

    def edge_mhz(self, slot: int) -> int:
        """The lower edge of a slot."""
        return self.start_mhz + slot * self.slot_mhz

    def centre_mhz(self, first_slot: int, slot_count: int) -> int:
        return self.edge_mhz(first_slot) + slot_count * self.slot_mhz // 2

    def itu_n_m(self, first_slot: int, slot_count: int) -> tuple[int, int]:
        """The ITU-T G.694.1 name of a slot range: centre in 6.25 GHz steps, width in 12.5 GHz steps."""
        n = (self.centre_mhz(first_slot, slot_count) - ITU_ANCHOR_MHZ) // ITU_STEP_MHZ
        return n, slot_count * self.slot_mhz // (2 * ITU_STEP_MHZ)

    def mask_touching(self, lower_mhz: int, upper_mhz: int) -> int:
        """Every slot that overlaps a band."""
        first = max(0, (lower_mhz - self.start_mhz) // self.slot_mhz)
        stop = min(self.slots, -((self.start_mhz - upper_mhz) // self.slot_mhz))
        return slot_mask(first, stop - first) if stop > first else 0

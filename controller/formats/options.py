"""What the user says beside a file. Each field is the command-line option of the same name."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class NetworkOptions:
    """`modes` and the grid's fields replace the file's; the other two fill in missing lengths."""

    modes: str | None = None
    slot_ghz: float | None = None
    slots: int | None = None
    start_thz: float | None = None
    detour_factor: float | None = None
    default_km: float | None = None


@dataclass(frozen=True)
class LineOptions:
    """The line system for which reach is worked out."""

    span_km: float | None = None
    loss_db_km: float | None = None
    noise_figure_db: float | None = None
    margin_db: float | None = None

    def given(self) -> dict[str, float]:
        return {key: value for key, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class SliceOptions:
    """For IETF requests, which name endpoints rather than sites and have no BSR."""

    endpoints: Mapping[str, str] = field(default_factory=dict)
    bsr_percent: float | None = None
    slice_service: str | None = None

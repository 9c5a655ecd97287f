"""The ways in which one make of device differs from another."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Traits:
    running_only: bool = False
    """No candidate datastore, and so no commit of any kind."""
    notifications: bool = True
    bond: bool = True
    """A shelf has the lightslice-bond module."""
    descriptors: bool = True
    """A shelf states each mode's baud rate, modulation and FEC."""
    confirmed_commit: bool = True

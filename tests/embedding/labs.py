"""The hand-made networks that the paper's engines are tested on, and the exact engine with time to spare."""

from controller.embedding.engines import embed
from controller.model.planning import Existing, Occupancy, Options
from tests.paper.labs import MODES, THREE_WAYS, asking, fiber, lab, lit, one_link

__all__ = ["MODES", "THREE_WAYS", "asking", "fiber", "lab", "lit", "one_link", "planned"]


def planned(network, intent, occupancy=None, existing=None, **options):
    patient = Options(**{"time_limit_s": 120} | options)
    return embed(network, intent, occupancy or Occupancy(), patient, existing or Existing())

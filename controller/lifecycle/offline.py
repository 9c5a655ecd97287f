"""The payloads of a plan on an empty network, without a store or devices."""

from dataclasses import replace

from controller.lifecycle.booking import Booking
from controller.lifecycle.orders import set_up_orders
from controller.lifecycle.plant import plant_of
from controller.lifecycle.room import room_of
from controller.model.network import Network
from controller.model.plan import Plan
from controller.model.planning import Occupancy
from controller.model.slices import Slice
from controller.store.records import Contents, Record
from drivers.contract import Payload
from drivers.dry import DryFleet
from drivers.standard import DEFAULT_TRANSPONDERS, standard_inventory


def payloads_of(network: Network, intent: Slice, plan: Plan) -> tuple[Payload, ...]:
    """For the standard devices; a site without a limit gets as many transponders as the plan takes."""
    needed = Occupancy().holding(plan.splits).transponders
    sites = tuple(
        replace(site, transponders=needed[site.name])
        if site.transponders is None and needed.get(site.name, 0) > DEFAULT_TRANSPONDERS
        else site
        for site in network.sites
    )
    network = replace(network, sites=sites)
    plant = plant_of(network)
    devices = DryFleet(standard_inventory(plant), plant, lambda payload: None)
    booking = Booking(room_of(network, Contents({}), devices.survey(())), devices)
    record = booking.move(Record(intent, "", "", ""), {link.name: link.splits for link in plan.links})
    return devices.preview(set_up_orders(record, record.splits))

"""Prometheus metrics. Gauges are read from the ledger at each scrape, so they cannot go stale."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import prometheus_client as prometheus
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from controller.lifecycle import status
from controller.lifecycle.controller import Controller
from controller.model.events import Event, Kind, State
from controller.model.planning import Occupancy


class Metrics(Collector):
    def __init__(self, leader: Callable[[], Controller | None]) -> None:
        self._leader = leader
        self.registry = prometheus.CollectorRegistry()
        self.registry.register(self)
        prometheus.ProcessCollector(registry=self.registry)
        self._events = prometheus.Counter("lightslice_events", "Events.", ["kind"], registry=self.registry)
        for kind in Kind:
            self._events.labels(kind)
        self.requests = prometheus.Histogram(
            "lightslice_request_seconds",
            "Time to answer a gRPC call.",
            ["method", "code"],
            registry=self.registry,
        )

    def count_events(self, names: list[str], events: list[Event]) -> None:
        for event in events:
            self._events.labels(event.kind).inc()

    def collect(self) -> Iterator[GaugeMetricFamily]:
        controller = self._leader()
        yield _gauge(
            "serving", "1 on the controller that holds the state.", [], [([], controller is not None)]
        )
        if controller is None:
            return
        contents, network = controller.ledger.contents, controller.network
        records = contents.records.values()
        yield _gauge("store_writable", "0 after a failed write.", [], [([], not controller.ledger.trouble)])
        yield _gauge(
            "queued_requests", "Requests planning or waiting to.", [], [([], controller.desk.queued)]
        )
        states = Counter(status.state_of(network, record) for record in records)
        yield _gauge("slices", "Slices by state.", ["state"], (([state], states[state]) for state in State))
        stuck = sum(bool(record.stuck) for record in records)
        yield _gauge("stuck_slices", "Slices with work that a device keeps refusing.", [], [([], stuck)])

        in_service = (r for r in records if not (r.creating or r.failed or r.deleting))
        links = [([r.name, link.name], r, link) for r in in_service for link in r.in_force.links]
        for name, rates in (
            ("requested", [(labels, link.bandwidth_gbps) for labels, _, link in links]),
            ("guaranteed", [(labels, float(link.guaranteed_gbps)) for labels, _, link in links]),
            ("delivered", [(labels, status.delivered_gbps(r, link)) for labels, r, link in links]),
        ):
            yield _gauge(
                f"link_{name}_gbps", f"The {name} rate of a link in service.", ["slice", "link"], rates
            )

        slots = Occupancy().holding(held.split for held in contents.splits()).slots
        names = [fiber.name for fiber in network.fibers]
        used = (([name], slots.get(name, 0).bit_count() / network.grid.slots) for name in names)
        yield _gauge("fiber_used_ratio", "The share of a fiber's slots that splits hold.", ["fiber"], used)
        for word, fibers in (("failed", contents.failed), ("drained", contents.drained)):
            values = (([name], name in fibers) for name in names)
            yield _gauge(f"fiber_{word}", f"1 while a fiber is {word}.", ["fiber"], values)
        reachable = (([device.name], device.reachable) for device in controller.devices.health())
        yield _gauge("device_reachable", "1 while there is a session with a device.", ["device"], reachable)


def _gauge(
    name: str, text: str, labels: list[str], samples: Iterable[tuple[Iterable[str], float]]
) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"lightslice_{name}", text, labels=labels)
    for values, number in samples:
        family.add_metric([str(value) for value in values], float(number))
    return family

"""The life of a slice, as an orchestrator sees it. Serve examples/network.yaml first.

Usage: python examples/orchestrator.py [HOST:PORT]
"""

import sys

import lightslice

INTENT = {
    "name": "urllc-1",
    "snssai": {"sst": 2},
    "nodes": [{"name": "du", "site": "B"}, {"name": "upf", "site": "E"}],
    "links": [{"name": "n3", "a": "du", "b": "upf", "bandwidth_gbps": 200, "bsr_percent": 100}],
}


def show(found: lightslice.Slice) -> None:
    print(f"{found.name} is {lightslice.Slice.State.Name(found.state)}")
    for link in found.plan.links:
        for split in link.splits:
            print(f"  {link.name}: {split.rate_gbps} Gb/s over {' '.join(split.fibers)}")


def main(address: str = "127.0.0.1:50051") -> None:
    with lightslice.connect(address) as client, client.watch_events("urllc-1") as events:
        active = client.create_slice(INTENT, wait=True)
        show(active)

        # Read, edit and send back. The etag that comes along guards against another writer.
        active.links[0].bandwidth_gbps = 400
        active = client.update_slice(active, wait=True)
        show(active)

        active.links[0].max_latency_ms = 0.5
        try:
            client.update_slice(active, validate_only=True)
        except lightslice.RefusedError as refusal:
            print(f"refused, {refusal.reason}: {refusal}")

        client.delete_slice(active.name)
        for event in events:
            print(f"event {event.sequence}: {event.message}")
            if event.kind == lightslice.Event.SLICE_DELETED:
                break


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Small networks and slices whose plans can be worked out by hand."""


def mode(rate_gbps, width_ghz, reach_km=2000):
    return {
        "name": f"{rate_gbps}G",
        "rate_gbps": rate_gbps,
        "baud_gbd": width_ghz * 0.8,
        "modulation": "QPSK" if rate_gbps == 100 else "16QAM",
        "fec_overhead_pct": 15,
        "width_ghz": width_ghz,
        "reach_km": reach_km,
    }


# 100G takes 3 slots, and 200G takes 4.
TWO_MODES = [mode(100, 37.5), mode(200, 50)]


def network(fibers, slots=64, transponders=16, modes=TWO_MODES):
    """From "A-B B-C": fibers of 100 km."""
    pairs = [name.split("-") for name in fibers.split()]
    return {
        "grid": {"slots": slots},
        "modes": modes,
        "sites": [
            {"name": name, "transponders": transponders}
            for name in sorted({s for pair in pairs for s in pair})
        ],
        "fibers": [{"a": a, "b": b, "km": 100} for a, b in pairs],
    }


def ladder(**options):
    """From A to C: one fiber, two through B, and three through D and E."""
    return network("A-C A-B B-C A-D D-E E-C", **options)


def link(name, a, b, gbps, bsr_percent=100, **more):
    return {"name": name, "a": a, "b": b, "bandwidth_gbps": gbps, "bsr_percent": bsr_percent, **more}


def slice_of(name, *links, **more):
    """Each node is called after its site."""
    sites = sorted({each[end] for each in links for end in "ab"})
    return {"name": name, "nodes": [{"name": s, "site": s} for s in sites], "links": list(links), **more}


def one_link(a="A", b="C", gbps=200, bsr_percent=100, name="s", **more):
    return slice_of(name, link("n3", a, b, gbps, bsr_percent), **more)

"""All that a state holds, as a caller would see it before the controller changes anything."""

import json
from contextlib import closing
from dataclasses import asdict

from controller.formats.network import parse_network
from controller.lifecycle.views import slice_view
from controller.model.limits import KEPT_EVENTS
from controller.store.database import Database
from controller.store.store import Store

REQUEST_ID = "first-request"


def stored_in(state, network):
    with closing(Database(str(state))) as database:
        assert database.try_lock()
        store = Store(database)
        contents = store.load(dry_run=False)
        document = {
            "slices": {
                name: slice_view(parse_network(network), each) for name, each in contents.records.items()
            },
            "drained": sorted(contents.drained),
            "failed": sorted(contents.failed),
            "events": [asdict(event) for event in store.events_after(0, KEPT_EVENTS)],
            "answer": store.answer(REQUEST_ID).document,
        }
    return json.loads(json.dumps(document))

"""Update, drain and re-optimise: make-before-break, and never below the guarantee."""

import pytest

import lightslice
from tests.harness import NEVER, eventually, numbers_of, routes_of, state_of
from tests.networks import link, network, one_link, slice_of


def test_growing_keeps_the_splits_that_are_there(start_lab):
    lab = start_lab()
    created = lab.create(one_link())
    lab.devices.reset_low_water()
    grown = lab.update(one_link(gbps=400))
    assert numbers_of(created) < numbers_of(grown)
    assert (state_of(grown), lab.delivered_gbps(), lab.devices.low_water()) == ("ACTIVE", 400, {"s/n3": 200})
    lab.devices.cut("A-C")
    assert lab.delivered_gbps() == 400


def test_shrinking_gives_spectrum_back_and_lights_nothing(start_lab):
    lab = start_lab()
    created = lab.create(one_link(gbps=400))
    lab.devices.reset_low_water()
    shrunk = lab.update(one_link(gbps=150))
    assert numbers_of(shrunk) < numbers_of(created)
    assert (lab.delivered_gbps(), lab.devices.low_water(), lab.held()) == (150, {"s/n3": 150}, (12, 4))


def test_growth_that_the_splits_already_carry_reaches_the_bonds(start_lab):
    lab = start_lab()
    created = lab.create(one_link(gbps=150))
    assert numbers_of(lab.update(one_link(gbps=200))) == numbers_of(created)
    assert lab.delivered_gbps() == 200


def test_links_are_added_and_removed_and_the_others_left_alone(start_lab):
    lab = start_lab()
    stays = link("stays", "A", "C", 200)
    created = lab.create(slice_of("s", stays, link("goes", "A", "B", 100, 0)))
    lab.devices.reset_low_water()
    updated = lab.update(slice_of("s", link("comes", "D", "E", 100, 0), stays, labels={"k": "v"}))
    assert updated.link_status[1] == created.link_status[0]
    assert lab.devices.traffic() == {"s/stays": 200, "s/comes": 100}
    assert (lab.devices.low_water()["s/stays"], dict(updated.labels)) == (200, {"k": "v"})
    lab.check_at_rest()


def test_raising_the_bsr_adds_protection(start_lab):
    lab = start_lab(hold_off_s=NEVER)
    lab.create(one_link(bsr_percent=0))
    assert routes_of(lab.update(one_link(bsr_percent=100))) == ["ABC", "AC"]


def test_growth_without_room_is_refused_and_changes_nothing(start_lab):
    lab = start_lab(network("A-C", slots=7))
    created = lab.create(one_link(gbps=100, bsr_percent=0))
    before = lab.configurations()
    with pytest.raises(lightslice.RefusedError) as refusal:
        lab.update(one_link(gbps=400, bsr_percent=0))
    assert refusal.value.reason == "NO_SPECTRUM"
    assert (lab.get(), lab.configurations()) == (created, before)


def test_an_update_that_a_device_refuses_is_undone(start_lab):
    lab = start_lab()
    created = lab.create(one_link(gbps=150))
    before = lab.configurations()
    lab.devices.reset_low_water()
    lab.devices.refuse_edits("C-shelf", count=1)
    with pytest.raises(lightslice.ChangeFailedError, match="undone: device C-shelf") as failure:
        lab.update(one_link(gbps=400))
    after = failure.value.slice
    assert (state_of(after), after.links, numbers_of(after)) == ("ACTIVE", created.links, numbers_of(created))
    assert (lab.configurations(), lab.devices.low_water()) == (before, {"s/n3": 150})
    assert not lab.update(one_link(gbps=400)).last_change_undone


def test_a_link_cannot_keep_its_name_at_other_sites(start_lab):
    lab = start_lab()
    lab.create(one_link())
    with pytest.raises(lightslice.InvalidRequestError, match=r"slice.links\[0\].*give it a new name"):
        lab.update(one_link("A", "D"))


def test_a_slice_takes_one_change_at_a_time(start_lab):
    lab = start_lab()
    lab.devices.tune_slowly("A-shelf", NEVER)
    lab.client.create_slice(one_link())
    with pytest.raises(lightslice.LightsliceError, match="wait until it has settled") as error:
        lab.update(one_link(gbps=400))
    assert error.value.reason == "WRONG_STATE"


def test_drain_undrain_and_reoptimize_lose_no_traffic(start_lab):
    lab = start_lab()
    lab.create(one_link())
    lab.create(one_link(name="bare", bsr_percent=0, disable_restoration=True))
    lab.devices.tune_slowly("C-shelf", 0.2)
    lab.devices.reset_low_water()
    assert sorted(lab.client.drain_fiber("A-C").moving_links) == ["bare/n3", "s/n3"]
    assert (routes_of(lab.wait()), routes_of(lab.wait(name="bare"))) == (["ABC", "ADEC"], ["ABC"])
    assert not lab.fiber("A-C").spectrum
    assert routes_of(lab.create(one_link(name="new", bsr_percent=0))) == ["ABC"]
    lab.restart()
    assert lab.fiber("A-C").drained
    assert not lab.client.undrain_fiber("A-C").drained
    cheaper = lab.client.reoptimize_slice("s", wait=True)
    assert (routes_of(cheaper), cheaper.plan.spectrum_cost) == (["ABC", "AC"], 12)
    assert {name: lab.devices.low_water()[name] for name in ("s/n3", "bare/n3")} == {
        "s/n3": 200,
        "bare/n3": 200,
    }
    lab.check_at_rest()


def test_reoptimizing_the_cheapest_plan_touches_nothing(start_lab):
    lab = start_lab()
    created = lab.create(one_link())
    assert lab.client.reoptimize_slice("s", wait=True).link_status == created.link_status


def test_a_drain_that_would_cost_protection_needs_force(start_lab):
    lab = start_lab(network("A-C A-B B-C"))
    lab.create(one_link(gbps=400, bsr_percent=50))
    with pytest.raises(lightslice.RefusedError, match=r"slice s: link n3: .*use force"):
        lab.client.drain_fiber("A-C")
    assert not lab.fiber("A-C").drained
    assert list(lab.client.drain_fiber("A-C", force=True).staying_links) == ["s/n3"]
    assert state_of(lab.wait()) == "ACTIVE"
    lab.devices.reset_low_water()
    lab.cut("A-C")
    assert lab.devices.low_water() == {"s/n3": 400}
    lab.repair("A-C")
    lab.client.undrain_fiber("A-C")
    eventually(lambda: lab.get().cause == "")


def test_validate_only_shows_the_payloads_and_changes_nothing(start_lab):
    lab = start_lab()
    trial = lab.client.create_slice(one_link(), validate_only=True)
    assert sorted(p.device for p in trial.payloads) == ["A-roadm", "A-shelf", "B-roadm", "C-roadm", "C-shelf"]
    assert (list(lab.client.list_slices()), lab.events()) == ([], [])
    created = lab.create(one_link())
    assert created.plan == trial.plan
    before = lab.configurations(), lab.events(), lab.client.get_network()
    grown = lab.client.update_slice(one_link(gbps=400), validate_only=True)
    drained = lab.client.drain_fiber("A-C", validate_only=True)
    deleted = lab.client.delete_slice("s", validate_only=True)
    assert grown.plan.links[0].worst_case_gbps == 400
    assert "D-roadm" in {payload.device for payload in drained.payloads}
    assert all(
        'operation="remove"' in payload.xml for payload in deleted.payloads if "roadm" in payload.device
    )
    assert {payload.device for payload in deleted.payloads} == {payload.device for payload in trial.payloads}
    assert not lab.client.reoptimize_slice("s", validate_only=True).payloads
    assert (lab.configurations(), lab.events(), lab.client.get_network(), lab.get()) == (*before, created)
    with pytest.raises(lightslice.AlreadyExistsError):
        lab.client.create_slice(one_link(), validate_only=True)

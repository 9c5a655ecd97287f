from dataclasses import replace

import pytest

from controller.formats.gn_model import Line, derive_table, required_osnr_db
from controller.formats.modes import BUILTIN_TABLES, builtin_modes, modes_to_csv, plain_modulation, read_modes
from controller.formats.options import LineOptions
from controller.model.network import Mode
from tests.formats import files
from tests.formats.files import equipment, modes, network, noted, problems


@pytest.mark.parametrize("name", BUILTIN_TABLES)
def test_the_default_line_gives_the_built_in_tables(name):
    assert derive_table(name, Line()) == builtin_modes(name)


@pytest.mark.parametrize(
    ("modulation", "baud_gbd", "osnr_db"), [("QPSK", 30.19, 12.08), ("16QAM", 60.37, 23.05)]
)
def test_required_osnr_follows_the_textbook_snr(modulation, baud_gbd, osnr_db):
    # A BER of 2e-2 takes 6.25 dB with QPSK and 12.71 dB with 16QAM; add the penalty and the bandwidth.
    assert required_osnr_db(modulation, 15, baud_gbd) == pytest.approx(osnr_db, abs=0.02)


@pytest.mark.parametrize(
    "worse", [{"span_km": 100}, {"loss_db_km": 0.25}, {"noise_figure_db": 7}, {"margin_db": 3}]
)
def test_a_worse_line_shortens_reach(worse):
    derived = read_modes("fix-rt", line=LineOptions(**worse)).modes[0]
    assert 0 < derived.reach_km < builtin_modes("fix-rt")[0].reach_km
    assert derived.reach_km % worse.get("span_km", 80) == 0


def test_three_more_decibels_of_margin_halve_a_long_reach():
    near, far = (Line(margin_db=margin).reach_km(32, 50_000, 10) for margin in (5, 2))
    assert near / far == pytest.approx(0.5, abs=0.02)


def test_a_line_that_nothing_crosses_is_refused():
    assert (
        "no mode crosses even one span" in problems(read_modes, "flex-at", line=LineOptions(span_km=400))[0]
    )
    assert problems(read_modes, "flex-at", line=LineOptions(span_km=0)) == [
        "--span-km: must be at least 1, not 0"
    ]


def test_a_table_with_its_own_reach_takes_no_line():
    assert problems(modes, files.MODE_TABLE, span_km=50)[0].startswith(
        "--span-km: this table states its reach"
    )


@pytest.mark.parametrize(
    ("spelled", "plain"),
    [("DP-16QAM", "16QAM"), ("pm 16-qam", "16QAM"), ("QAM64", "64QAM"), ("4QAM", "QPSK"), ("PCS", "PCS")],
)
def test_modulations_have_one_spelling(spelled, plain):
    assert plain_modulation(spelled) == plain


def test_bad_rows_come_at_once():
    rows = "short,400,60,16QAM,15,40,-1\nfast,400,90,16QAM,15,75,480\n"
    assert problems(modes, files.MODE_TABLE + rows) == [
        "line 4, width_ghz: 40 GHz is not a multiple of the ITU's 12.5 GHz; write 50",
        "line 4, reach_km: must be more than 0, not -1",
        "line 5, width_ghz: a signal of 90 GBd does not fit into 75 GHz",
        'line 4, name: mode "short" is already named at line 3, name',
    ]


@pytest.mark.parametrize("name", ["=1+1", "'=1", "@x", 'a, "b"'])
def test_written_csv_holds_no_formula_and_reads_back(name):
    table = (replace(builtin_modes("fix-rt")[0], name=name),)
    text = modes_to_csv(table)
    assert text.splitlines()[1][0] not in "=@"
    assert modes(text).modes == table


def test_a_gnpy_mode_with_a_built_in_modes_osnr_has_its_reach():
    data = equipment(format="DP-16QAM", baud_rate=60.37e9, bit_rate=400e9, min_spacing=75e9, OSNR=23.05)
    assert modes(data).modes == (Mode("DP-16QAM", 400, 60.37, "16QAM", 15, 75_000, 480),)


def test_gnpy_reach_heeds_the_files_margin_transmitter_and_dispersion():
    def reach(data, **line):
        return modes(data, **line).modes[0].reach_km

    plain, cautious = equipment(), equipment() | {"SI": [{"sys_margins": 5}]}
    assert reach(cautious) == reach(plain, margin_db=5) < reach(plain) == reach(cautious, margin_db=2)
    assert reach(equipment(tx_osnr=20)) < reach(plain)
    # 10,000 ps/nm is 599 km, of which 7 whole spans fit.
    assert reach(equipment(penalties=[{"chromatic_dispersion": 10_000, "penalty_value": 0.5}])) == 560
    flat = [{"chromatic_dispersion": ps_nm, "penalty_value": 3} for ps_nm in (-1_000, 500_000)]
    assert reach(equipment(penalties=flat)) == reach(cautious)


def test_gnpy_modes_of_several_transceivers_in_yang_form():
    [one] = equipment(format="mode 1", baud_rate="32000000000.0")["Transceiver"]
    [two] = equipment(format="mode 1", bit_rate=200e9)["Transceiver"]
    [deaf] = equipment(format="mode 1", OSNR=45)["Transceiver"]
    kinds = [one, two | {"type_variety": "two"}, deaf | {"type_variety": "deaf"}]
    table = modes({"gnpy-eqpt-config:equipment": {"Transceiver": kinds}})
    assert [(m.name, m.modulation) for m in table.modes] == [("one mode 1", "QPSK"), ("two mode 1", "16QAM")]
    assert noted(table, 'do not cross one span: "deaf mode 1"')


def test_an_early_gnpy_mode_takes_its_width_from_the_roll_off():
    # 64 GBd x 1.2 is 76.8 GHz.
    table = modes(equipment(min_spacing=None, baud_rate=64e9, roll_off=0.2))
    assert table.modes[0].width_mhz == 87_500 and noted(table, "no min_spacing")
    assert "min_spacing: is required" in problems(modes, equipment(min_spacing=None))[0]


def test_a_name_that_contradicts_the_bit_rate_is_pointed_out():
    table = modes(equipment(format="200 Gbit/s, DP-16QAM"))
    assert table.modes[0].rate_gbps == 100
    assert noted(table, "another rate than bit_rate")


def test_gnpy_widths_grow_to_the_networks_slots(tmp_path):
    path = tmp_path / "equipment.json"
    path.write_text(files.EVERY_FILE["equipment"][1], encoding="utf-8")
    result = network(files.OWN, modes=str(path), slot_ghz=50)
    assert result.modes[0].width_mhz == 50_000
    assert noted(result, "widened to a multiple of 50 GHz")


def test_gnpy_units_and_missing_keys_are_refused():
    assert problems(modes, equipment(baud_rate=32, OSNR=None)) == [
        "Transceiver[0].mode[0].baud_rate: must be at least 1e+09 Bd, not 32",
        "Transceiver[0].mode[0].OSNR: is required",
    ]

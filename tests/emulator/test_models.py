"""What the devices say is valid by the published models."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from lxml import etree

from drivers import emulator, own_models
from tests.emulator import payloads as xml


def test_state_is_valid_openconfig(lab):
    ly = pytest.importorskip("oopt_gnpy_libyang")
    folder = os.environ.get("LIGHTSLICE_TEST_OPENCONFIG")
    if not folder:
        pytest.skip("LIGHTSLICE_TEST_OPENCONFIG does not name a folder of OpenConfig models")
    lab.light("AB")
    lab["A-shelf"].edit(xml.client(11, "XCVR-L1-C1"))
    lab.cut("A-C")
    lab.fail_transponder("A-shelf", "OCH-L2")
    context = ly.Context(folder, ly.ContextOptions.AllImplemented | ly.ContextOptions.DisableSearchCwd)
    context.parse_module((own_models.folder() / "lightslice-bond.yang").read_text(), ly.SchemaFormat.YANG)
    for wire in (lab["A-roadm"], lab["A-shelf"]):
        for capability in wire.capabilities:
            if "?module=openconfig" in capability:
                context.load_module(capability.partition("?module=")[2])

    def parse(document):
        options = ly.ParseOptions.Strict | ly.ParseOptions.ParseOnly
        return context.parse_data(document, ly.DataFormat.XML, options)

    for wire in (lab["A-roadm"], lab["A-shelf"]):
        tops = [top for top in wire.rpc("<get/>")[0] if not top.tag.endswith("}netconf-state")]
        document = "".join(etree.tostring(top, encoding="unicode") for top in tops)
        assert "<alarm>" in document
        assert parse(document)
        with pytest.raises(Exception, match="parse"):
            parse(document.replace("CRITICAL", "DIRE"))


def test_the_alarm_types_are_a_clean_module():
    module = Path(emulator.__file__).with_name("lightslice-emulator-alarms.yang")
    command = [Path(sys.executable).with_name("pyang"), "--strict", "-Werror", module]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (0, "")

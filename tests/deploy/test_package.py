"""What the sdist, the wheel and the image's build stage carry."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

TOP = Path(__file__).parents[2]
PLACES = {
    "controller": "controller",
    "drivers": "drivers",
    "protos/lightslice": "lightslice",
    "yang": "drivers/yang",
}


def dockerfile(instruction):
    lines = (TOP / "deploy" / "Dockerfile").read_text().splitlines()
    return [line.split()[1:] for line in lines if line.startswith(f"{instruction} ")]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built by way of an sdist, from the files that the Dockerfile copies and no others."""
    context = tmp_path_factory.mktemp("context")
    for *sources, target in (words for words in dockerfile("COPY") if not words[0].startswith("--from")):
        for source in sources:
            if (TOP / source).is_dir():
                shutil.copytree(TOP / source, context / target, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(TOP / source, context / target)
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", context], check=True, capture_output=True
    )
    with zipfile.ZipFile(next((context / "dist").glob("*.whl"))) as opened:
        yield opened


def test_the_wheel_carries_every_file_of_the_packages(wheel):
    wanted = {
        f"{place}/{file.relative_to(TOP / folder)}"
        for folder, place in PLACES.items()
        for file in (TOP / folder).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    assert {Path(name).suffix for name in wanted} >= {".proto", ".yang", ".csv", ".js", ".pyi", ".typed"}
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == wanted


def test_the_image_installs_an_extra_that_exists_and_runs_as_its_own_user(wheel):
    metadata = wheel.read(next(name for name in wheel.namelist() if name.endswith("METADATA"))).decode()
    (extra,) = (words[-1].strip('".[]') for words in dockerfile("RUN") if words[0].endswith("pip"))
    assert f"Provides-Extra: {extra}\n" in metadata
    (uid,) = (words[2] for words in dockerfile("RUN") if words[0] == "useradd")
    assert dockerfile("USER") == [[uid]] != [["0"]]

"""The service unit, as systemd itself reads it."""

import re
import subprocess
import sys
from pathlib import Path

from tests.support.mosquitto import debian_program

FOLDER = Path(__file__).parents[2] / "systemd"
UNIT = FOLDER / "terminus.service"


def analyze(*arguments):
    program = debian_program("systemd-analyze", "systemd")
    return subprocess.run([program, *arguments], capture_output=True, text=True, timeout=60)


def test_exposure_is_2_5_or_better():
    report = analyze("security", "--offline=true", UNIT).stdout
    assert float(re.search(r"exposure level for \S+ (\d+\.\d)", report)[1]) <= 2.5


def test_systemd_has_no_complaint(tmp_path):
    unit = tmp_path / UNIT.name
    unit.write_text(UNIT.read_text().replace("/opt/terminus/bin/terminus", sys.executable))
    result = analyze("verify", "--recursive-errors=no", unit)
    assert result.returncode == 0
    assert UNIT.name not in result.stderr


def test_the_units_account_is_made(tmp_path):
    (tmp_path / "etc").mkdir()
    program = debian_program("systemd-sysusers", "systemd")
    command = [program, "--dry-run", f"--root={tmp_path}", FOLDER / "terminus.sysusers"]
    result = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60)
    user = re.search(r"^User=(\w+)", UNIT.read_text(), re.MULTILINE)[1]
    assert re.search(rf"Creating user '?{user}\b", result.stderr)

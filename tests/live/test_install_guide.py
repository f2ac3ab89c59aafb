"""The installation guide's own examples."""

import re
from pathlib import Path

from controller.daemon.deployment import load_deployment

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs" / "install.md").read_text(encoding="utf-8")


def test_its_deployment_file_loads_and_names_the_units_credential(tmp_path):
    whole, secure = re.findall(r"```yaml\n(.*?)```", GUIDE, re.DOTALL)
    path = tmp_path / "terminus.yaml"
    path.write_text(whole)
    assert load_deployment(path)[0].sites["deak"].units[0].watchdog.kind == "wago"
    path.write_text(re.sub(r"mqtt: .*\n", secure, whole))
    secret = load_deployment(path)[0].mqtt.password_file
    assert f"> {secret})" in GUIDE
    assert f"\nLoadCredential={secret.name}\n" in (ROOT / "systemd/terminus.service").read_text()


def test_it_installs_every_file_in_systemd():
    installed = set(re.findall(r"^install .* systemd/(\S+) /etc/", GUIDE, re.MULTILINE))
    assert installed == {path.name for path in (ROOT / "systemd").iterdir()}

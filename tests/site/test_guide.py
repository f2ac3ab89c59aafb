"""The guide to a new terminus, run from its own text."""

import re
import subprocess
import sys
from pathlib import Path

GUIDE = (Path(__file__).parents[2] / "docs" / "new-terminus.md").read_text(encoding="utf-8")


def test_every_command_of_the_guide_succeeds(tmp_path):
    *site, scenario = re.findall(r"```yaml\n(.*?)```", GUIDE, re.S)
    (tmp_path / "loop.yaml").write_text("\n".join(site), encoding="utf-8")
    (tmp_path / "turnback.yaml").write_text(scenario, encoding="utf-8")
    commands = re.search(r"```sh\n(.*?)```", GUIDE, re.S)[1].splitlines()
    said = {}
    for command in commands:
        words = command.split()
        done = subprocess.run(
            [sys.executable, "-m", *words], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        said[words[1]] = done.stdout + done.stderr
    assert re.search(r"B-EXIT +B +proceed +V1 diverging +POINTS EXIT +A-P1", said["check"])
    assert "V1.diverging" in said["io-map"]
    assert "all 3 expectations hold" in said["simulate"]
    assert "complete" in said["verify"].lower()

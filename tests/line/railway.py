"""The shipped line, loaded once, and scenarios played on it."""

from functools import cache
from pathlib import Path

from controller.files.yaml_file import parse_yaml
from controller.site.mainline.line import load_line
from rig.line.play import Stage, play_line
from rig.line.scenario import Places, Step, check_line_scenario

SCENARIOS = Path(__file__).parent / "scenarios"


@cache
def railway():
    return load_line("tram-train")


def _read(text):
    """As `terminus simulate SITE FILE` reads it, with the file's own `site`."""
    document = parse_yaml(text, "scenario.yaml")
    places = Places(railway(), document.data.get("site", ""))
    return places, check_line_scenario(document, places)


def outcome(text):
    return play_line(*_read(text))


class Run:
    """A scenario's standing trains and timetable, for a test that takes the steps itself."""

    def __init__(self, text=""):
        self.trace = []
        self.stage = Stage(*_read(f"duration: 1\n{text}"), self.trace)
        self.simulation, self.field = self.stage.simulation, self.stage.simulation.field

    def do(self, *commands, **step):
        for command in commands:
            self.stage.do(Step(at=0, command=command))
        if step:
            self.stage.do(Step(at=0, **step))

    def wait(self, seconds):
        self.simulation.run_until(self.simulation.now + seconds)

    def __getitem__(self, name):
        return next(value for _, known, value in reversed(self.trace) if known == name)

    def texts(self, kind):
        return [value for _, name, value in self.trace if name.rpartition(".")[2] == kind]

"""The demo's controls: a request from the page, checked and handed to the rig."""

from collections.abc import Collection
from typing import Any

from controller.panel.picture import rig_choices
from controller.panel.replies import Refusal
from controller.panel.rig_hook import LineRigHook, RigHook, RigRefused
from controller.site.site import Site


def work_rig(rig: RigHook, site: Site, body: dict[str, Any]) -> None:
    status, name = rig.status(site.name), site.name
    choices: dict[str, Collection[str]] = {
        **rig_choices(site),
        "key": status.keys,
        "tram": status.trams,
    }

    def chosen(field: str) -> str:
        value = body.get(field)
        if not isinstance(value, str) or value not in choices[field]:
            raise Refusal(400, "bad_request", f"one that names a {field} of this site")
        return value

    if isinstance(rig, LineRigHook):
        if body["action"] not in ("break", "mend"):
            raise Refusal(400, "bad_request", "break or mend")
        rig.break_part(name, chosen("part"), body["action"] == "break")
        return
    try:
        match body["action"]:
            case "tram":
                wants, via = (chosen(f) if body.get(f) else None for f in ("wants", "via"))
                rig.send_tram(name, wants, via)
            case "go_on":
                rig.go_on(name, chosen("tram"))
            case "touch":
                reader, socket = chosen("socket").split(".")
                rig.touch(name, reader, socket, chosen("key"))
            case "press":
                rig.press(name, chosen("button"))
            case "break" | "mend" as action if "lamp" in body:
                rig.break_lamp(name, chosen("lamp"), action == "break")
            case "break" | "mend" as action:
                rig.break_switch(name, chosen("switch"), action == "break")
            case _:
                raise Refusal(400, "bad_request", "tram, go_on, touch, press, break or mend")
    except RigRefused as error:
        raise Refusal(409, "rig_refused", str(error)) from error

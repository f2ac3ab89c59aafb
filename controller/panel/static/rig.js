// The demo's controls, which work the simulated field and not the controller.

import { button, card, el, options, redraw } from "./dom.js";
import { postLoggedIn } from "./session.js";
import { capital, socket, t, word } from "./texts.js";

export class RigControls {
  constructor(site, tell) {
    const { rig } = site;
    this.act = async (body) => tell(t(`rig_${body.action}`), await postLoggedIn(`/panel/${site.name}/rig`, body));
    const select = (name, values, label) => el("select", { name, "aria-label": t(`rig_which_${name}`) }, options(values, label));
    const form = (action, ...selects) => {
      const submit = (event) => {
        event.preventDefault();
        this.act({ action, ...Object.fromEntries(new FormData(event.target)) });
      };
      return el("form", { submit, "data-action": action }, el("button", {}, t(`rig_${action}`)), selects);
    };
    this.keys = select("key", []);
    this.trams = select("tram", []);
    this.broken = el("div", { class: "broken" });
    const lamp = (name) => name.replace(/\.(.*)/, (_, aspect) => ` · ${word(aspect, "signal")}`);
    const part = (name) => name.replace(/(\w+)\.(.*)/, (_, kind, which) => `${t(`rig_part_${kind}`)} ${lamp(which)}`);
    this.mend = (name) => (rig.part
      ? [part(name), { part: name }]
      : [name, { [name.includes(".") ? "lamp" : "switch"]: name }]);
    const forms = rig.part ? form("break", select("part", rig.part, part)) : [
      form("tram",
        rig.via.length > 1 && select("via", rig.via),
        select("wants", ["", ...rig.wants], (name) => name || t("rig_any_track"))),
      rig.socket.length > 0 && form("touch", select("socket", rig.socket, socket), this.keys),
      form("go_on", this.trams),
      rig.button.length > 0 && form("press", select("button", rig.button, (name) => word(name, "button"))),
      form("break", select("lamp", rig.lamp, lamp)),
      rig.switch.length > 0 && form("break", select("switch", rig.switch, (name) => `${capital(t("rig_which_switch"))} ${name}`)),
    ];
    this.element = card("rig", t("rig"), el("div", { class: "forms" }, forms, this.broken));
  }

  show({ keys, trams, broken }) {
    const refill = (select, values, label) => {
      const chosen = select.value;
      if (select === document.activeElement && Object.hasOwn(values, chosen)) return;
      redraw(select, values, () => options(Object.keys(values), label));
      if (Object.hasOwn(values, chosen)) select.value = chosen;
      select.form?.firstChild.toggleAttribute("disabled", !select.value);
    };
    refill(this.keys, keys, (key) => t("run_number", { run: keys[key] }));
    refill(this.trams, trams, (name) => `${name} · ${trams[name]}`);
    redraw(this.broken, broken, () => broken.map(this.mend).map(([label, which]) =>
      button(`${t("rig_mend")} ${label}`, () => this.act({ action: "mend", ...which }), { class: "primary" })));
  }
}

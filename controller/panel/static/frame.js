// The diagram in its frame, as the live panel, the overview and playback all show it.

import { showIndicators, showMode, showStale } from "./board.js";
import { Diagram } from "./diagram.js";
import { el } from "./dom.js";

export class Frame {
  constructor(site, { pick = null, indicators = true } = {}) {
    this.site = site;
    this.diagram = new Diagram(site, pick);
    this.mode = el("span", { class: "mode" });
    this.indicators = indicators && el("div", { class: "indicators" });
    this.element = el("div", { class: "frame", "data-site": site.name },
      el("p", { class: "stale", role: "alert" }), this.diagram.element, this.indicators);
    this.show({ names: {} });
  }

  /** `stale` is null, or the key of a text that says why the picture cannot be believed. */
  show(picture, stale = null, since = "") {
    showStale(this.element, stale, since);
    showMode(this.mode, stale ? "unknown" : picture.names.mode, this.site.mainline && !stale ? picture.faults?.length : 0);
    this.diagram.show(picture);
    if (this.indicators) showIndicators(this.indicators, this.site, picture.names);
  }
}

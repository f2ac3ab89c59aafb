// What surrounds a diagram: indicator lamps, waiting signals, alarms, departures and events.

import { positionMark, sectionMark, signalHead } from "./diagram.js";
import { el, redraw, setAttributes, setText, svg } from "./dom.js";
import { capital, clock, eventText, localTime, minutes, noteText, t, word } from "./texts.js";

const DRAWN = /^(mode$|time$|faults$|alarms$|(signal|switch|section|route|excluded|display)\.)/;
const MODE_MARKS = { automatic: "▶", manual: "◆", fault: "▲", off: "■", starting: "◔" };
const EVENT_MARKS = { fault: "▲", alarm: "!", alarm_over: "✓", refused: "✕", command: "›" };

export const icon = (shape) => svg("svg", { class: "icon", viewBox: "-13 -13 26 26", "aria-hidden": true }, shape);
const empty = (key) => el("li", { class: "empty" }, t(key));
const tile = (title, ...children) => el("div", { class: "tile" }, el("h3", {}, title), el("div", {}, children));

const lamp = (name, label, lit) =>
  el("span", { class: "lamp", "data-name": name, "data-lit": String(lit), role: "img", "aria-label": `${label}: ${t(lit ? "lit" : "unlit")}` },
    el("i"), label);

export function showMode(node, mode = "unknown") {
  setAttributes(node, { "data-mode": mode });
  setText(node, `${MODE_MARKS[mode] ?? "?"} ${capital(word(mode))}`);
}

export function showStale(node, reason, since) {
  setAttributes(node, { "data-stale": Boolean(reason) });
  setText(node.querySelector(".stale"), reason ? t(reason) + (since ? ` ${t("stale_since", { since })}` : "") : "");
}

/** LEDs, lamps, signals that stand by no track, and any state name that has no place of its own. */
export function showIndicators(node, site, names) {
  const onTrack = site.diagram.signals.map(({ name }) => `signal.${name}`);
  const shown = Object.entries(names).filter(([name]) =>
    !DRAWN.test(name) || (name.startsWith("signal.") && !onTrack.includes(name)));
  redraw(node, shown, () => {
    const groups = new Map();
    const add = (title, item) => groups.set(title, [...(groups.get(title) ?? []), item]);
    for (const [name, value] of shown) {
      const [kind, ...rest] = name.split(".");
      const which = rest.join(".") || kind;
      if (kind === "led" && rest.length === 2) {
        add(t("reader", { name: rest[0], platform: site.readers[rest[0]]?.platform }), lamp(name, word(rest[1], "socket"), value));
      } else if (kind === "led" || kind === "lamp") {
        add(t("lamps"), lamp(name, word(which, "lamp"), value));
      } else if (kind === "signal") {
        add(t("road_signals"), el("span", { class: "lamp", "data-name": name }, icon(signalHead(value)), `${which}: ${word(value, "signal")}`));
      } else {
        add(capital(word(kind)), typeof value === "boolean"
          ? lamp(name, which, value)
          : el("span", { class: "lamp", "data-name": name }, `${which}: ${word(value ?? "–")}`));
      }
    }
    return [...groups].map(([title, items]) => tile(title, items));
  });
}

export function showTrouble(node, { faults = [], alarms = [], waiting = {} }) {
  const item = (kind, mark, text) => el("li", { class: kind }, el("b", {}, mark), el("span", {}, text));
  redraw(node, [faults, alarms, waiting], () => {
    const signals = new Map();
    for (const [signal, note] of Object.entries(waiting)) {
      signals.set(noteText(note), [...(signals.get(noteText(note)) ?? []), signal]);
    }
    const items = [
      ...faults.map((note) => item("fault", `▲ ${t("fault")}`, capital(noteText(note)))),
      ...alarms.map((note) => item("alarm", `! ${t("alarm")}`, capital(noteText(note)))),
      ...[...signals].map(([reason, names]) =>
        item("waiting", `◔ ${t("waiting")}`, t("signal_waits", { signal: names.join(", "), reason }))),
    ];
    return items.length ? items : empty("no_alarms");
  });
}

export function countdownText({ names }) {
  const [track, seconds] = [names["display.track"], names["display.seconds"]];
  return track ? `➜ ${track}${seconds == null ? "" : `  ${minutes(seconds)}`}` : "";
}

export const sameDeparture = (one, other) => JSON.stringify(one) === JSON.stringify(other);

export function showDepartures(node, site, { departures, requests }, most = 6) {
  redraw(node, [departures, requests], () => {
    const row = (time, { line = "", run, to }, platform) =>
      el("tr", { class: platform && "registered" }, [time, line, run, to, platform ?? ""].map((cell) => el("td", {}, cell)));
    const rows = [
      ...requests.filter((request) => !request.departure)
        .map(({ run, socket, platform }) => row("–", { run, to: word(socket, "socket") }, platform)),
      ...departures.slice(0, most).map((departure) =>
        row(clock(departure.at, site.timezone).replace(/:00$/, ""), departure,
          requests.find((request) => sameDeparture(request.departure, departure))?.platform)),
    ];
    if (!rows.length) return el("p", { class: "empty" }, t("no_departures"));
    const heads = ["time", "line", "run", "to", "track"].map((key) => el("th", {}, t(key)));
    return el("table", {}, el("thead", {}, el("tr", {}, heads)), el("tbody", {}, rows));
  });
}

export function showEvents(node, site, events) {
  redraw(node, events, () => events.length
    ? [...events].reverse().map((event) =>
      el("li", { "data-kind": event.kind },
        el("time", { title: localTime(event.at, site.timezone) }, clock(event.at, site.timezone)),
        el("b", {}, EVENT_MARKS[event.kind] ?? "·"),
        el("span", {},
          capital(["refused", "alarm_over"].includes(event.kind) ? t(`event_${event.kind}`, { text: eventText(event) }) : eventText(event)),
          event.by && el("small", {}, ` ${event.by}`))))
    : empty("no_events"));
}

export function legend() {
  const entry = (shape, text) => el("span", { class: "lamp" }, icon(shape), text);
  return el("details", { class: "legend" }, el("summary", {}, t("legend")), el("div", {},
    ["clear", "locked", "occupied", "unknown"].map((state) => entry(sectionMark(state), word(state))),
    ["straight", "diverging", "none"].map((position) => entry(positionMark(position), t("switch_is", { a: word(position, "switch") }))),
    ["stop", "proceed", "straight", "diverging", "call_on", "dark", "foreign"].map((aspect) => entry(signalHead(aspect), word(aspect, "signal")))));
}

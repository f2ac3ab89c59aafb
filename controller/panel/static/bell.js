// The desk's sound. Browsers allow none until the page has been clicked.

import { button } from "./dom.js";
import { t } from "./texts.js";

const EVERY_MS = 1500;

export class Bell {
  #audio = null;
  #causes = [];
  #silenced = [];
  #rungAt = -Infinity;

  constructor() {
    this.element = button("", () => this.#press(), { class: "bell", hidden: true });
  }

  /** Called at each change and beat. It rings while any cause has not been silenced. */
  ring(causes) {
    this.#causes = causes;
    this.#silenced = this.#silenced.filter((cause) => causes.includes(cause));
    const wanted = causes.length > this.#silenced.length;
    this.element.hidden = !wanted;
    if (!wanted) return;
    this.#audio ??= new AudioContext();
    const allowed = this.#audio.state === "running";
    const label = `♪ ${t(allowed ? "silence" : "allow_sound")}`;
    if (this.element.textContent !== label) this.element.textContent = label;
    if (performance.now() - this.#rungAt < EVERY_MS) return;
    if (!allowed) return void (navigator.userActivation?.hasBeenActive && this.#audio.resume());
    this.#rungAt = performance.now();
    [880, 660].forEach((hertz, index) => this.#tone(hertz, this.#audio.currentTime + index * 0.25));
  }

  #press() {
    if (this.#audio.state === "running") this.#silenced = this.#causes;
    else this.#audio.resume();
    this.ring(this.#causes);
  }

  #tone(frequency, from) {
    const tone = new OscillatorNode(this.#audio, { frequency });
    const volume = new GainNode(this.#audio);
    volume.gain.setValueAtTime(0.4, from);
    volume.gain.exponentialRampToValueAtTime(0.001, from + 0.6);
    tone.connect(volume).connect(this.#audio.destination);
    tone.start(from);
    tone.stop(from + 0.6);
  }
}

export const requestedRoutes = ({ names }) =>
  Object.keys(names).filter((name) => name.startsWith("route.") && names[name] === "requested").map((name) => name.slice(6));

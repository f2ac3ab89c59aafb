// The live connection, and the judgement of whether what it last said can still be believed.

const FRESH_MS = 1500;
const RECONNECT_MS = 4000;
const RETRY_MS = 700; // after the controller has closed the connection
const DRIFT = 0.001; // how fast the two clocks may part

export class Feed {
  pictures = new Map();
  events = new Map();
  /** The controller's wall clock at the last beat, in seconds. */
  wall = null;
  #alive = [];
  #socket = null;
  #sentAt = -Infinity; // when the last beat left the controller, on this page's clock
  #heardAt = 0;
  #heardWall = 0;
  #triedAt = 0;
  #quickest = Infinity; // the least difference between a beat's arrival and its stamp
  #told = "";

  /** `changed` is called after each message, and when a site goes stale. */
  constructor({ site, events = false, changed, connected = () => {} }) {
    const query = new URLSearchParams({ ...(site && { site }), ...(events && { events }) });
    this.url = `${location.origin.replace("http", "ws")}/panel/live?${query}`;
    this.changed = changed;
    this.connected = connected;
    this.reconnect();
    setInterval(() => this.#watch(), 100);
    document.addEventListener("visibilitychange", () => this.#watch());
  }

  get #linked() {
    // A sleeping tablet stops the one clock, and the other can be set.
    const slept = Date.now() - this.#heardWall > RECONNECT_MS;
    return performance.now() - this.#sentAt < FRESH_MS && !slept;
  }

  /** Null while the site's picture is live; otherwise the key of a text that says why not. */
  stale(site) {
    if (!this.#linked || !this.pictures.has(site)) return "stale_link";
    return this.#alive.includes(site) ? null : "stale_scan";
  }

  reconnect() {
    if (this.#socket) {
      this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
    }
    this.#triedAt = performance.now();
    this.#quickest = Infinity;
    this.#socket = new WebSocket(this.url);
    this.#socket.onopen = () => this.connected();
    this.#socket.onmessage = ({ data }) => this.#hear(JSON.parse(data));
    this.#socket.onclose = () => {
      this.#sentAt = -Infinity;
      this.#triedAt = performance.now() - RECONNECT_MS + RETRY_MS;
      this.#watch();
    };
  }

  #hear(message) {
    if (message.picture) this.pictures.set(message.site, message.picture);
    if (message.events) this.events.set(message.site, message.events);
    if (message.beat) {
      // Beats that a slow link has held back arrive steadily, but are old.
      const now = performance.now();
      const sent = message.beat * 1000;
      this.#quickest = Math.min(now - sent, this.#quickest + (now - this.#heardAt) * DRIFT);
      this.#sentAt = sent + this.#quickest;
      [this.#heardAt, this.#heardWall] = [now, Date.now()];
      [this.#alive, this.wall] = [message.alive, message.wall];
    }
    this.changed();
  }

  #watch() {
    if (this.#told !== String(this.#linked)) {
      this.#told = String(this.#linked);
      this.changed();
    }
    if (performance.now() - Math.max(this.#sentAt, this.#triedAt) > RECONNECT_MS) this.reconnect();
  }
}

// The login, and the bar at the top of the panel and the drivers' desk.

import { load, post } from "./api.js";
import { button, el, redraw } from "./dom.js";
import { answerText, capital, language, languages, noteText, t, word } from "./texts.js";

const first = await load("/panel/session");

/** Sends `change` when somebody logs in or out. */
export const session = Object.assign(new EventTarget(), { login: first.login });

function become(login) {
  if (JSON.stringify(login) === JSON.stringify(session.login)) return;
  session.login = login;
  session.dispatchEvent(new Event("change"));
}

/** After a new connection: a restarted controller has forgotten its sessions, and may differ. */
export async function checkSession() {
  const { login, edition } = await load("/panel/session");
  if (edition !== first.edition) location.reload();
  become(login);
}

/** Resolves with the value that the dialog was closed with. */
export function modal(dialog) {
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue);
    }),
  );
}

export async function logIn() {
  const name = el("input", { name: "name", autocomplete: "username", autocapitalize: "none", required: true });
  const password = el("input", { name: "password", type: "password", autocomplete: "current-password", required: true });
  const problem = el("p", { class: "problem", role: "alert" });
  const submit = async (event) => {
    event.preventDefault();
    const answer = await post("/panel/login", { name: name.value, password: password.value });
    password.value = "";
    if (answer.ok) {
      become(answer.login);
      dialog.close("in");
    } else problem.textContent = answer.note ? capital(noteText(answer.note)) : answerText(answer);
  };
  const dialog = el("dialog", { class: "login" },
    el("form", { submit },
      el("h2", {}, t("log_in")),
      el("label", {}, t("name"), name),
      el("label", {}, t("password"), password),
      problem,
      el("div", { class: "row" },
        button(t("back"), () => dialog.close()),
        el("button", { class: "primary" }, t("log_in")))));
  return (await modal(dialog)) === "in";
}

/** Without a login it asks for one and sends nothing: the state may have moved on meanwhile. */
export async function postLoggedIn(path, body) {
  const answer = session.login ? await post(path, body) : { status: 401, note: ["login_needed"] };
  if (answer.status === 401) {
    become(null);
    logIn();
  }
  return answer;
}

export const link = (href, label, attributes = {}) => el("a", { href, ...attributes }, label);

function languageLink(code) {
  const url = new URL(location.href);
  url.searchParams.set("lang", code);
  return link(url, code.toUpperCase(), { hreflang: code, "aria-current": code === language && "true" });
}

export function topBar(title, status, links) {
  const who = el("div", { class: "who" });
  const logOut = async () => (await post("/panel/logout")).ok && become(null);
  const draw = () => redraw(who, session.login, () => session.login
    ? [el("span", { title: word(session.login.role) }, session.login.name), button(t("log_out"), logOut)]
    : button(t("log_in"), logIn, { class: "primary" }));
  session.addEventListener("change", draw);
  draw();
  document.title = `${title} · terminus`;
  return el("header", {},
    el("h1", {}, title), status,
    el("nav", {}, links, el("span", { class: "languages" }, Object.keys(languages).map(languageLink)), who));
}

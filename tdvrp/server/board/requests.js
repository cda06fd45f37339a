// @ts-check
// Talking to the server. Requests go one after another, and each answer to a change is the whole view.

const WHILE_SEARCHING_MS = 400;
const WHILE_OFFLINE_MS = 2000;
const MESSAGE_MS = 8000;

/** What the server has last said, and what only this tab knows. */
const board = {
  /** @type {any} */ view: null,
  /** @type {any} */ day: null,
  dayKey: "",
  /** @type {any[]} */ routes: [],
  page: "",
  showsOld: false,
  /** The names of the stop and of the vehicle that are chosen. */
  stop: "",
  vehicle: "",
  /** What gets the next point that is clicked on the map. @type {((point: number[]) => void) | null} */
  picker: null,
};
let queue = Promise.resolve();
let pending = 0;
let nextLook;
let messageTimer;

/** The answer's JSON. A refusal is thrown with the server's own words and its `status`. */
async function fetchJson(method, path, body) {
  const headers = { "If-Match": String(board.view?.revision ?? 0), "X-Day": board.dayKey };
  const isJson = body !== undefined && !(body instanceof Blob);
  const response = await fetch(path, { method, headers: isJson ? { ...headers, "Content-Type": "application/json" } : headers, body: isJson ? JSON.stringify(body) : body });
  const answer = response.status === 204 ? null : await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}

/** Ask in turn, and show the view that comes back. Returns that, or null if the request was refused. `body` may be a function that gives it. */
function ask(method, path, body) {
  const isChange = method !== "GET";
  if (isChange) byId("working").hidden = !++pending;
  const result = queue.then(async () => {
    try {
      if (isChange) board.showsOld = false;
      const view = await fetchJson(method, path, typeof body === "function" ? body() : body);
      byId("offline").hidden = true;
      if (isChange) byId("message").hidden = true;
      if (view) receive(view);
      return view;
    } catch (error) {
      refused(error, isChange);
      return null;
    } finally {
      if (isChange) byId("working").hidden = !--pending;
    }
  });
  queue = result;
  return result;
}

function look() {
  clearTimeout(nextLook);
  return ask("GET", board.showsOld ? "board?old=true" : "board");
}

function lookAgain(milliseconds) {
  clearTimeout(nextLook);
  nextLook = setTimeout(look, milliseconds);
}

function receive(view) {
  const before = board.view;
  const isNewDay = Boolean(view.day);
  Object.assign(board, { view, day: view.day ?? board.day, dayKey: view.dayKey });
  const markOf = ({ revision, search, failure, isOld }) => JSON.stringify([revision, search, failure, isOld]);
  const isSame = before && !isNewDay && markOf(view) === markOf(before);
  if (!isSame) showBoard(isNewDay);
  if (view.search) lookAgain(WHILE_SEARCHING_MS);
  if (view.failure && view.failure !== before?.failure) tell([sentence(view.failure)], true);
}

/** A change that was made on an old view is not repeated. The page catches up, and says so. */
function refused(error, isChange) {
  if (!error.status) {
    if (!(error instanceof TypeError && /fetch|load/i.test(error.message))) reportError(error);
    byId("offline").hidden = false;
    lookAgain(WHILE_OFFLINE_MS);
    if (isChange) tell(["The server did not answer. Check whether that change was made once it is back."], true);
    return;
  }
  tell([sentence(error.message)], true);
  if (error.status === 409 || error.status === 503) lookAgain(isChange ? 0 : WHILE_OFFLINE_MS);
}

/** A capital is put only on a first word that is plainly no name of a file. */
function sentence(text) {
  return text.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase()) + (/[.?]$/.test(text) ? "" : ".");
}

/** Bad news stays until it is closed. */
function tell(lines, isBad = false, action = null) {
  const box = byId("message");
  const close = button("×", () => (box.hidden = true), { className: "plain", ariaLabel: "Close" });
  refill(box, [element("div", lines.filter(Boolean).map((line) => element("div", [line]))), action, close]);
  Object.assign(box, { hidden: false, className: isBad ? "wrong" : "" });
  clearTimeout(messageTimer);
  if (!isBad) messageTimer = setTimeout(() => (box.hidden = true), MESSAGE_MS);
}

function button(text, onclick, properties = {}) {
  return keyed(properties.ariaLabel ?? text, element("button", [text], { type: "button", onclick, ...properties }));
}

function field(label, control) {
  return element("label", [label, keyed(label, control)]);
}

/** `options` are pairs of a value and its text. */
function menu(options, value, onchange = (chosen) => chosen) {
  const select = element("select", options.map(([key, text]) => new Option(text, key, false, key === value)));
  select.onchange = () => onchange(select.value);
  return select;
}

/** Have the next click on the map give a point. */
function pickOnMap(picker, what) {
  board.picker = picker;
  document.body.classList.toggle("picking", Boolean(picker));
  if (picker) tell([`Click on the map where ${what} is.`]);
  else byId("message").hidden = true;
}

// @ts-check
// Moving a stop, by dragging it or by the keyboard. The server says what comes of each move.

const DRAG_SLIP = 5;
const TRIAL_DELAY_MS = 60;
const SCROLL_EDGE = 24;

/** The lines that tell of a move's outcome. */
function outcomeLines({ vehicle }, { time, money, lateness, breaks }) {
  const price = Math.abs(money) < 0.005 ? "costs the same" : `${money > 0 ? "costs" : "saves"} ${Math.abs(money).toFixed(2)}${money > 0 ? " more" : ""}`;
  return [
    `${vehicle ? `${vehicle} at ${time}` : "Not planned"}; the day ${price}.`,
    lateness >= 0.5 && element("span", [`It adds ${span(lateness)} of lateness, which is allowed.`], { className: "caution" }),
    ...breaks.slice(0, 3).map((text) => element("span", [sentence(text)], { className: "bad" })),
    breaks.length > 3 && element("span", [`And ${breaks.length - 3} more.`], { className: "bad" }),
  ].filter(Boolean);
}

/** `move` may be a function that gives it when its turn comes. */
async function moveStop(move) {
  const view = await ask("POST", "board/moves", () => {
    move = typeof move === "function" ? move() : move;
    board.stop = move.stop;
    return move;
  });
  if (!view) return showChoice();
  byId("timeline").querySelector(".marked")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  const undo = button("Undo", () => travel("undo"), { className: "plain", ariaLabel: "Undo this move" });
  return tell([element("strong", [move.stop]), ...outcomeLines(move, view.outcome)], view.outcome.breaks.length > 0, undo);
}

/** Where a stop would go if it were dropped at a pixel, and how to show that. */
function dropTarget(node, { clientX, clientY }) {
  const under = document.elementFromPoint(clientX, clientY);
  const stop = report.names[node];
  if (under?.closest("#unplanned")) return laneServing(node) ? { move: { stop, vehicle: null }, lit: byId("unplanned") } : null;
  const holder = /** @type {HTMLElement} */ (under?.closest(".lane[data-number], #route"));
  if (!holder) return null;
  const vehicle = lanesOf()[Number(holder.dataset.number) - 1].name;
  if (under.closest(".head, .title")) return { move: { stop, vehicle, to_best: true }, lit: under.closest(".lane, .title") };
  const isList = holder.id === "route";
  const others = /** @type {HTMLElement[]} */ ([...holder.querySelectorAll("[data-node]")]).filter((other) => Number(other.dataset.node) !== node);
  const next = others.find((other) => {
    const box = other.getBoundingClientRect();
    return isList ? clientY < box.top + box.height / 2 : clientX < box.left + box.width / 2;
  });
  const move = { stop, vehicle, before: next ? report.names[next.dataset.node] : null };
  if (isList) return { move, gap: next ?? others.at(-1)?.nextElementSibling };
  const time = Number(next?.dataset.from ?? others.at(-1)?.dataset.to ?? report.day[0]);
  return { move, track: holder.querySelector(".track"), time };
}

class Drag {
  constructor(node) {
    this.node = node;
    this.ghost = document.body.appendChild(element("div", [], { id: "ghost", className: "tip" }));
    this.caret = element("div");
    /** @type {any} */
    this.target = undefined;
    document.body.classList.add("dragging");
    timeline.point(null);
    timeline.mark(node);
  }

  follow(event) {
    const target = dropTarget(this.node, event);
    if (JSON.stringify(target?.move ?? null) !== JSON.stringify(this.target === undefined ? 0 : (this.target?.move ?? null))) this.aim(target);
    this.ghost.style.left = `${Math.min(event.clientX + 14, innerWidth - this.ghost.offsetWidth - 4)}px`;
    this.ghost.style.bottom = `${innerHeight - event.clientY + 14}px`;
    const box = byId("timeline").getBoundingClientRect();
    const isOver = box.left < event.clientX && event.clientX < box.right && event.clientY > box.top;
    if (isOver) byId("timeline").scrollTop += event.clientY > box.bottom - SCROLL_EDGE ? 8 : event.clientY < box.top + 2 * SCROLL_EDGE ? -8 : 0;
  }

  /** Show a target and, if the pointer rests on it, what would come of it. */
  aim(target) {
    this.clear();
    this.target = target;
    const say = (lines) => this.ghost.replaceChildren(element("strong", [report.names[this.node]]), ...lines.map((line) => element("div", [line])));
    say(target?.move.to_best ? [`The best place on ${target.move.vehicle}`] : []);
    target?.lit?.classList.add("target");
    target?.gap?.classList.add("gap");
    target?.track?.append((this.caret = bar("caret", target.time, target.time)));
    if (!target) return;
    this.timer = setTimeout(async () => {
      const lines = await fetchJson("POST", "board/moves?trial=true", target.move).then(
        ({ outcome }) => outcomeLines(target.move, outcome),
        (error) => [element("span", [sentence(error.message)], { className: "bad" })],
      );
      if (this.target === target) say(lines);
    }, TRIAL_DELAY_MS);
  }

  clear() {
    clearTimeout(this.timer);
    this.caret.remove();
    this.target?.lit?.classList.remove("target");
    this.target?.gap?.classList.remove("gap");
  }

  end(isDropped) {
    this.clear();
    this.ghost.remove();
    document.body.classList.remove("dragging");
    if (isDropped && this.target) moveStop(this.target.move);
    else markLanes(chosenNode());
  }
}

function listenForDrags() {
  byId("plan").addEventListener("pointerdown", (down) => {
    const source = down.target.closest("[data-node]");
    if (!source || down.button || !isEditable()) return;
    const listening = new AbortController();
    const on = (type, listener) => addEventListener(type, listener, { signal: listening.signal, capture: true });
    let drag = null;
    const end = (isDropped) => {
      listening.abort();
      drag?.end(isDropped);
    };
    on("pointermove", (event) => {
      if (!drag && apart([down.clientX, down.clientY], [event.clientX, event.clientY]) >= DRAG_SLIP) drag = new Drag(Number(source.dataset.node));
      drag?.follow(event);
    });
    on("pointerup", () => end(true));
    on("pointercancel", () => end(false));
    on("keydown", ({ key }) => key === "Escape" && end(false));
  });
}

/** The chosen stop's lane, its stops, and its place among those. */
function whereChosen() {
  const lane = laneServing(chosenNode());
  const stops = lane ? linesOf(lane, "stop") : [];
  return { lane, stops, place: stops.findIndex(({ node }) => node === chosenNode()) };
}

/** The next lane up or down, round the ends, that passes a test. */
function neighbourOf(lane, step, passes) {
  const lanes = step > 0 ? lanesOf() : lanesOf().reverse();
  const first = lanes.findIndex(({ number }) => number === lane?.number) + 1;
  return [...lanes.slice(first), ...lanes.slice(0, first)].find(passes);
}

function stepByKey(along, across) {
  const { lane, stops, place } = whereChosen();
  if (along && lane) return chooseStop((stops[place + along] ?? stops[place]).node);
  const others = linesOf(neighbourOf(lane, across || 1, (other) => linesOf(other, "stop").length > 0) ?? { lines: [] }, "stop");
  const gap = ({ arrive }) => Math.abs(arrive - (stops[place]?.arrive ?? -Infinity));
  return others.length && chooseStop(others.reduce((best, line) => (gap(line) < gap(best) ? line : best)).node);
}

/** Each move is worked out when its turn comes, so that keys can be pressed quicker than the server answers. */
function moveByKey(along, across) {
  const stop = board.stop;
  moveStop(() => {
    const { lane, stops, place } = whereChosen();
    const isOpen = (other) => !isLocked(other) && !other.isBroken;
    if (!lane || across) return { stop, vehicle: neighbourOf(lane, across || 1, isOpen)?.name ?? lane?.name ?? null, to_best: true };
    const others = stops.filter((_, k) => k !== place);
    return { stop, vehicle: lane.name, before: others[Math.max(place + along, 0)]?.name ?? null };
  });
}

function listenForKeys() {
  addEventListener("keydown", (event) => {
    const { key, shiftKey, altKey } = event;
    if (key === "Escape" && board.picker) return pickOnMap(null);
    if (/** @type {Element} */ (event.target).closest("input, select, dialog") || altKey) return undefined;
    const [along, across] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[key] ?? [];
    const way = (event.ctrlKey || event.metaKey) && { z: shiftKey ? "redo" : "undo", y: "redo" }[key.toLowerCase()];
    const canMove = isEditable() && chosenNode() !== null;
    if (way) travel(way);
    else if (board.page !== "plan" || event.ctrlKey || event.metaKey) return undefined;
    else if (key === "/") byId("search").focus();
    else if (key === "Escape") chooseStop(null);
    else if (key === "Delete" && canMove) moveStop({ stop: board.stop, vehicle: null });
    else if (along === undefined) return undefined;
    else if (!shiftKey) stepByKey(along, across);
    else if (canMove) moveByKey(along, across);
    return event.preventDefault();
  });
}

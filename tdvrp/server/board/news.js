// @ts-check
// The form "Report and replan": the time, what has happened, and the orders that have come in.

const NEWS_KINDS = {
  delay: { title: "A vehicle is delayed", needs: ["vehicle", "minutes"], words: ({ vehicle, minutes }) => `${vehicle} is ${minutes} min behind` },
  "out of service": { title: "A vehicle has broken down", needs: ["vehicle"], words: ({ vehicle }) => `${vehicle} has broken down` },
  cancelled: { title: "An order is cancelled", needs: ["order"], words: ({ order }) => `${order} is cancelled` },
  order: { title: "A new order has come in", needs: [], words: ({ cells }) => `New order: ${Object.values(cells).filter(Boolean).slice(0, 2).join(", ")}` },
  failed: { title: "A delivery has failed", needs: ["order"], words: ({ order }) => `${order} has failed` },
  done: { title: "A stop has just been finished", needs: ["order"], words: ({ order }) => `${order} is done` },
};
const REPLAN_SECONDS = 5;

/** It is kept until a replan is accepted, so that a discarded one can be tried again with more. */
const news = { isOpen: false, now: "", /** @type {any[]} */ rows: [], /** @type {any} */ draft: { event: "delay", cells: {} } };

function openNews() {
  const clock = new Date();
  const earliest = Math.max(board.view.plan.now ?? -Infinity, report.horizon[0]);
  const minutes = 60 * clock.getHours() + clock.getMinutes();
  news.now ||= moment(minutes > earliest && minutes < report.day[1] ? minutes : Math.ceil(earliest)).slice(0, 5);
  news.isOpen = true;
  turnTo("plan");
  byId("now").focus();
}

function settleNews(isAccepted) {
  if (isAccepted) Object.assign(news, { now: "", rows: [] });
  news.isOpen = !isAccepted && news.rows.length > 0;
  showPanel();
}

/** A new order that gives no service time takes the one that its field suggests. */
function usualCells(cells) {
  const lacking = board.day.setup.columns.filter(({ table, role, heading }) => table === "stops" && role.startsWith("service") && !cells[heading]);
  return Object.fromEntries(lacking.map(({ heading, samples }) => [heading, samples.at(-1) ?? "0"]));
}

/** The draft as a row; null if it lacks something. */
function draftRow() {
  const { event, cells, point, ...given } = news.draft;
  if (event === "order") return Object.values(cells).some(Boolean) ? { event, cells: { ...cells, ...usualCells(cells) }, point: point ?? null } : null;
  const { needs } = NEWS_KINDS[event];
  return needs.every((key) => given[key]) ? { event, ...Object.fromEntries(needs.map((key) => [key, given[key]])) } : null;
}

function addDraft() {
  const entry = draftRow();
  if (!entry) return false;
  news.rows.push(entry);
  news.draft = { event: entry.event, cells: {} };
  showPanel();
  return true;
}

/** A draft that is filled in counts too, since nobody means to type one and leave it. */
async function replan() {
  const { event, cells, point, ...given } = news.draft;
  if (!addDraft() && (point || NEWS_KINDS[event].needs.some((key) => given[key]) || Object.values(cells).some(Boolean))) return tell(["Finish the report that you have begun, or clear it."], true);
  const orders = news.rows.filter(({ event }) => event === "order").map(({ cells, point }) => ({ cells, point }));
  const seconds = Math.min(Number(byId("seconds").value), REPLAN_SECONDS);
  return ask("POST", "board/replan", { now: news.now, news: news.rows.filter(({ event }) => event !== "order"), orders, seconds });
}

function draftFields() {
  const { draft } = news;
  const typed = (store, key, properties = {}) => element("input", [], { value: store[key] ?? "", oninput: ({ target }) => (store[key] = target.value), ...properties });
  const chosen = (key, names) => menu([["", "Choose…"], ...names.map((name) => [name, name])], draft[key] ?? "", (name) => (draft[key] = name));
  if (draft.event !== "order") {
    const stops = report.names.filter((_, node) => !report.depots.includes(node)).sort((a, b) => a.localeCompare(b));
    const controls = {
      vehicle: () => field("Vehicle", chosen("vehicle", lanesOf().map(({ name }) => name))),
      minutes: () => field("Minutes", typed(draft, "minutes", { type: "number", min: "1" })),
      order: () => field("Stop", chosen("order", stops)),
    };
    return NEWS_KINDS[draft.event].needs.map((key) => controls[key]());
  }
  const isCoordinate = ({ role }) => ["latitude", "longitude", "coordinates", "lon lat"].includes(role);
  const columns = board.day.setup.columns.filter((column) => column.table === "stops" && column.role !== "ignored" && !(draft.point && isCoordinate(column)));
  const pick = () => pickOnMap((point) => {
    draft.point = point;
    showPanel();
  }, "the new order");
  return [
    ...columns.map(({ heading, samples }) => field(heading, typed(draft.cells, heading, { placeholder: samples.at(-1) ?? "" }))),
    report.geographic && element("div", [button(draft.point ? "Placed. Pick again" : "Pick on the map", pick)], { className: "buttons" }),
  ];
}

function newsSection() {
  const close = () => {
    news.isOpen = false;
    showPanel();
  };
  const now = element("input", [], { type: "time", id: "now", value: news.now, oninput: () => (news.now = now.value) });
  const kind = menu(Object.entries(NEWS_KINDS).map(([event, { title }]) => [event, title]), news.draft.event, (event) => {
    news.draft = { event, cells: {}, ...(NEWS_KINDS[event].needs.includes("order") && board.stop ? { order: board.stop } : {}) };
    showPanel();
  });
  const rows = news.rows.map((entry) => {
    const words = NEWS_KINDS[entry.event].words(entry);
    const remove = (isEdited) => {
      news.rows = news.rows.filter((other) => other !== entry);
      if (isEdited) news.draft = { cells: {}, ...entry };
      showPanel();
    };
    const actions = [["Change", true], ["Remove", false]].map(([text, isEdited]) => button(text, () => remove(isEdited), { className: "plain", ariaLabel: `${text}: ${words}` }));
    return [element("div", [element("span", [words]), ...actions], { className: "news-row" })];
  });
  const add = () => addDraft() || tell(["Fill in the report first."], true);
  return element("section", [
    titleBar(["Report and replan"], close),
    element("p", ["What has happened by then stays as it is. You will see the new plan beside the old before anything changes."], { className: "faint" }),
    field("The time is now", now),
    listOf(rows),
    element("h3", ["Anything to report?"]),
    field("What has happened", kind),
    element("div", draftFields(), { className: "fields" }),
    element("div", [button("Replan from now", replan, { className: "primary" }), button("Add another report", add)], { className: "buttons decision" }),
  ], { id: "news" });
}

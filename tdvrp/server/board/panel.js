// @ts-check
// The side panel: what needs attention, the stop and the route that are chosen, or a replan beside the old plan.

const MOST_LISTED = 100;
const LATE_START = 30;
const KEYS = [
  ["/", "find a stop"],
  ["← → ↑ ↓", "choose another stop"],
  ["Shift ← →", "serve it sooner or later"],
  ["Shift ↑ ↓", "give it to another vehicle"],
  ["Delete", "take it off its route"],
  ["Ctrl Z, Ctrl Y", "undo and redo"],
];

function showPanel() {
  const { proposal, search } = board.view;
  const node = chosenNode();
  const lane = (node === null ? null : laneServing(node)) ?? laneNamed(board.vehicle);
  const chosen = [node !== null && stopSection(node), lane && routeSection(lane, node)];
  const lead = proposal ? proposalSection(proposal) : news.isOpen && !search && newsSection();
  const parts = lead ? [lead] : [search ? null : attentionSection(), ...chosen, !chosen.some(Boolean) && helpSection()];
  const scrolled = byId("panel").scrollTop;
  refill(byId("panel"), parts);
  byId("panel").scrollTop = scrolled;
}

function listOf(items) {
  const rest = items.length - MOST_LISTED;
  const shown = [...items.slice(0, MOST_LISTED), ...(rest > 0 ? [[`and ${rest} more`]] : [])];
  return element("ul", shown.map((children) => element("li", children)), { className: "list" });
}

function stopLink(node, text = report.names[node]) {
  return button(text, () => chooseStop(node), { className: "plain" });
}

function attentionSection() {
  const { violations, routes } = board.view.plan;
  const broken = violations.map(({ text, stop, vehicle }) => {
    const show = () => (stop && !report.depots.includes(stop) ? chooseStop(stop) : chooseVehicle(lanesOf()[vehicle]?.name ?? ""));
    return [button(sentence(text), show, { className: "plain bad" })];
  });
  const isGeneral = chosenNode() === null && !board.vehicle;
  const missing = routes.length && isGeneral ? unplannedStops().map(([node, , reason]) => [stopLink(node), element("small", [reason])]) : [];
  const warnings = isGeneral ? report.warnings.map((text) => [element("span", [text], { className: "caution" })]) : [];
  const parts = [["Broken rules", broken], ["Not planned", missing], ["At risk when times vary", isGeneral ? riskItems() : []], ["Worth checking", warnings]].filter(([, items]) => items.length);
  return parts.length > 0 && element("section", parts.flatMap(([title, items]) => [element("h2", [title]), listOf(items)]), { id: "attention" });
}

/** The drivers who may well work overtime, and then the stops that may well be late, the least sure first. */
function riskItems() {
  const drivers = board.routes.filter((route) => route.overtimeRisk?.isAtRisk);
  const stops = board.routes.flatMap((route) => route.lines).filter((line) => line.risk?.isAtRisk);
  return [
    ...drivers.map(({ name, overtimeRisk }) => [button(name, () => chooseVehicle(name), { className: "plain" }), element("small", [`overtime on ${overtimeRisk.text} of days`])]),
    ...stops.sort((a, b) => a.risk.chance - b.risk.chance).map(({ node, risk }) => [stopLink(node), element("small", [`on time on ${risk.text} of days`])]),
  ];
}

function helpSection() {
  if (!board.routes.length && !board.view.search) {
    return element("section", [element("h2", ["Nothing is planned yet"]), element("p", ["Choose “Plan the day”, or drag stops to the vehicles yourself."], { className: "faint" })]);
  }
  const keys = element("table", KEYS.map(([key, does]) => row("td", [element("kbd", [key]), does])));
  return element("section", [
    element("h2", ["Change the plan"]),
    element("p", ["Drag a stop along the timeline to a new place, or onto a vehicle's name for the best place on its route. Lock the routes that you like, and improve the rest."], { className: "faint" }),
    element("details", [element("summary", ["With the keyboard"]), keys]),
    board.view.plan.risks?.summary && element("details", [element("summary", ["How the chances are worked out"]), element("p", [board.view.plan.risks.summary], { className: "faint" })]),
    board.view.plan.moneyNote && element("details", [element("summary", ["Why a better plan may cost more"]), element("p", [board.view.plan.moneyNote], { className: "faint" })]),
  ]);
}

function isOver({ remarks }) {
  return ["done", "under way", "failed", "cancelled"].includes(remarks[0]);
}

function titleBar(children, onClose) {
  return element("div", [element("h2", children), button("Close", onClose, { className: "plain", ariaLabel: `Close ${children.at(-1)}` })], { className: "title" });
}

function stopSection(node) {
  const lane = laneServing(node);
  const line = lane?.lines.find((own) => own.kind === "stop" && own.node === node);
  const [, , reason] = board.view.plan.omissions.find(([own]) => own === node) ?? [];
  const open = openingHours(placeOf(node));
  const facts = line ? factsOf(lane, line) : [reason, open && `open ${open}`, goodsOf(node).delivery && `delivers ${amounts(goodsOf(node).delivery)}`];
  const own = report.particulars[node].map(([heading, text]) => `${heading}: ${text}`);
  const said = [...facts.filter(Boolean).map((text) => element("div", [sentence(text).slice(0, -1)])), ...own.map((text) => element("div", [text], { className: "faint" }))];
  const canMove = isEditable() && !report.depots.includes(node) && !(line && isOver(line));
  return element("section", [titleBar([report.names[node]], () => chooseStop(null)), ...said, canMove && moveForm(node, lane)], { id: "stop" });
}

/** What a drag does, for the keyboard and for a finger. */
function moveForm(node, lane) {
  const places = element("select");
  const offer = (name) => {
    const others = name ? linesOf(laneNamed(name), "stop").filter((line) => line.node !== node && !isOver(line)) : [];
    const options = name ? [["best", "The best"], ...others.map((line) => [String(line.node), `Before ${line.name}`]), ["end", "At the end"]] : [];
    places.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
    places.disabled = !name;
  };
  const choices = lanesOf().filter((other) => !other.isBroken).map(({ name }) => [name, name]);
  const vehicles = menu([...choices, ["", "No vehicle"]], lane?.name ?? choices[0]?.[0], offer);
  offer(vehicles.value);
  const move = () => moveStop({ stop: report.names[node], vehicle: vehicles.value || null, before: report.names[places.value] ?? null, to_best: places.value === "best" });
  const fields = element("div", [field("Move to", vehicles), field("Place", places)], { className: "fields" });
  return element("div", [fields, element("div", [button("Move", move)], { className: "buttons" })]);
}

function routeSection(lane, node) {
  const items = lane.lines.map((line) => {
    const isStop = line.kind === "stop";
    const remarks = [line.late && `${span(line.late)} late`, isStop && openingHours(line) && `open ${openingHours(line)}`, line.risk && openingHours(line) && `${line.risk.text} on time`, ...line.remarks].filter(Boolean);
    const name = isStop || line.kind === "break" ? line.name : `${line.name} (${line.kind})`;
    const tone = line.late && !line.isExcused ? "bad" : line.isExcused || line.risk?.isAtRisk ? "caution" : "";
    const item = element("li", [element("time", [moment(line.arrive + line.wait)]), element("span", [name, element("small", [remarks.join(" · ")], { className: tone })])]);
    if (isStop) Object.assign(item, { className: line.node === node ? "marked" : "", onclick: () => chooseStop(line.node) }).dataset.node = line.node;
    return item;
  });
  const day = lane.lines.length ? `${counted(linesOf(lane, "stop").length, "stop")}, ${hours([lane.lines[0].arrive, finishOf(lane)])}` : "It has no stops.";
  const load = lane.lines.length && lane.loaded.some(Boolean) ? `. Leaves with ${amounts(lane.loaded)}.` : "";
  const isDelayed = board.view.plan.now === null && lane.lines[0]?.arrive > (lane.shift ?? report.horizon)[0] + LATE_START;
  const why = isDelayed ? " It starts after its shift begins, which saves waiting or slow traffic." : "";
  const overtime = lane.overtimeRisk ? ` It runs into overtime on ${lane.overtimeRisk.text} of days.` : "";
  const close = () => {
    board.stop = "";
    chooseVehicle("");
  };
  const section = element("section", [titleBar([badgeOf(lane), lane.name], close), element("p", [day + load + why + overtime], { className: "faint" }), element("ol", items, { className: "stops" })], { id: "route" });
  section.dataset.number = lane.number;
  return section;
}

function proposalSection({ figures, notes, changes }) {
  const side = (text, showsOld) => button(text, () => {
    board.showsOld = showsOld;
    look();
  }, { ariaPressed: String(board.showsOld === showsOld) });
  const rows = figures.filter(([, , text]) => text).map(([name, before, after]) => row("td", [name, before, element(before === after ? "span" : "strong", [after])]));
  const told = (changes?.rows ?? []).map(([stop, kind, was, then, vehicle, time]) => {
    const how = { moved: `from ${was} at ${then} to ${vehicle} at ${time}`, added: `new, on ${vehicle} at ${time}`, dropped: `no longer on ${was}`, shifted: `from ${then} to ${time}` }[kind];
    const node = report.names.indexOf(stop);
    return [node < 0 ? stop : stopLink(node), element("small", [how])];
  });
  const broken = board.showsOld ? [] : board.view.plan.violations.map(({ text }) => [element("span", [sentence(text)], { className: "bad" })]);
  const missing = board.showsOld ? [] : unplannedStops().map(([node, , reason]) => [element("span", [`${report.names[node]}: ${reason}`], { className: "bad" })]);
  const decide = (decision) => ask("POST", `board/proposal/${decision}`).then((view) => view && settleNews(decision === "accept"));
  return element("section", [
    element("h2", ["Compare before you accept"]),
    element("p", [news.rows.map((entry) => `${NEWS_KINDS[entry.event].words(entry)}.`).join(" ")], { className: "faint" }),
    element("div", [side("Show the old plan", true), side("Show the new plan", false)], { className: "buttons" }),
    element("table", [row("th", ["", "Old", "New"]), ...rows]),
    listOf([...broken, ...missing, ...notes.map((note) => [element("span", [note], { className: "caution" })])]),
    element("h3", [changes?.summary]),
    element("p", [changes?.sheets]),
    listOf(told),
    element("div", [button("Accept the new plan", () => decide("accept"), { className: "primary" }), button("Discard it", () => decide("discard"))], { className: "buttons decision" }),
  ], { id: "proposal" });
}

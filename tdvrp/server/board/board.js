// @ts-check
// Puts the view on the page, and answers the buttons at its top.

const DOWNLOADS = [
  ["drivers.html", "Drivers' sheets", "to print, or to read on a phone"],
  ["drivers.zip", "A file for each driver", "to send to each"],
  ["drivers.xlsx", "Drivers' workbook", "for Excel"],
  ["schedule.csv", "Schedule", "a row for each stop"],
  ["report.html", "Report", "the map and the figures, in one file"],
  ["solution.json", "The plan", "for the command line and for Python"],
];
/** @type {RouteMap | null} */
let routeMap = null;
const mapBox = byId("map");
const timeline = new Timeline(byId("timeline"), { headOf: laneHead, onStop: chooseStop });

function isEditable() {
  return !board.view.search && !board.view.proposal;
}

function chosenNode() {
  const node = board.view.plan && board.stop ? report.names.indexOf(board.stop) : -1;
  return node < 0 ? null : node;
}

function chooseStop(node) {
  board.stop = report.names[node] ?? "";
  if (news.isOpen && NEWS_KINDS[news.draft.event].needs.includes("order")) news.draft.order = board.stop;
  showChoice();
  byId("timeline").querySelector(".marked")?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function chooseVehicle(name) {
  Object.assign(board, { vehicle: name, stop: "" });
  routeMap.single(routeNumbered(laneNamed(name)?.number) ?? null);
  board.vehicle = name;
  showChoice();
}

function showChoice() {
  routeMap.mark(chosenNode());
  markLanes(chosenNode());
  showPanel();
}

function turnTo(page) {
  board.page = page;
  showBoard(false);
}

function travel(way) {
  if (board.view[way] && !board.view.search) ask("POST", `board/history/${way}`);
}

function improve() {
  board.page = "plan";
  news.isOpen = false;
  return ask("POST", "board/search", { seconds: Number(byId("seconds").value) });
}

/** The day and the plan come apart, and are joined into what the report's scripts read. */
function showBoard(isNewDay) {
  const { day, view: { plan, proposal, search } } = board;
  if (day.report) {
    const roads = day.report.roads && { ...day.report.roads, lines: plan?.lines ?? [] };
    useReport({ ...day.report, roads, day: plan?.day, periods: plan?.periods, trafficDiffers: plan?.trafficDiffers });
  }
  board.routes = plan ? routesOf(plan).map((route) => ({ ...route, name: plan.fleet[route.number - 1].name })) : [];
  if (!plan) board.page = "setup";
  else if (search || (!board.page && (proposal || plan.routes.length))) board.page = "plan";
  board.page ||= "setup";
  showHeader();
  byId("map-holder").append(mapBox);
  byId("setup").hidden = board.page !== "setup";
  byId("plan").hidden = board.page !== "plan";
  if (board.page === "setup") showSetup();
  else byId("setup").replaceChildren();
  byId("setup-map")?.append(mapBox);
  if (day.report) showMap(isNewDay);
  if (board.page !== "plan") return;
  showSummary();
  showLanes();
  showChoice();
}

/** A map for a day of the same places keeps its view. */
function showMap(isNewDay) {
  if (isNewDay || !routeMap) {
    const former = routeMap?.view;
    routeMap = new RouteMap({ onRoute: chosenOnMap, onTap: tappedOnMap, drawsNextFrame: true });
    routeMap.show([], []);
    const isNear = former && [0, 1].every((axis) => former.centre[axis] >= routeMap.view.bounds[axis][0] && former.centre[axis] <= routeMap.view.bounds[axis][1]);
    if (isNear && former.zoom > 1) Object.assign(routeMap.view, { bounds: former.bounds, zoom: former.zoom, centre: former.centre });
  }
  const found = [...report.names.keys()].slice(1).map((node) => [node, "unplanned", ""]);
  routeMap.show(board.routes, board.view.plan?.omissions ?? found);
}

function chosenOnMap(route) {
  if (route || !board.vehicle) return;
  board.vehicle = "";
  requestAnimationFrame(() => board.page === "plan" && showChoice());
}

function tappedOnMap(mark, point) {
  const { picker } = board;
  if (picker) {
    pickOnMap(null);
    picker([((((point[0] + 180) % 360) + 360) % 360) - 180, point[1]]);
  } else if (board.page === "plan") chooseStop(mark && mark.kind !== "depot" ? mark.node : null);
}

function showHeader() {
  const { plan, search, locks, undo, redo } = board.view;
  const hasRoutes = board.routes.length > 0;
  for (const page of ["setup", "plan"]) byId(`to-${page}`).ariaCurrent = board.page === page ? "page" : null;
  byId("to-plan").disabled = !plan;
  byId("to-setup").disabled = Boolean(search);
  for (const [id, label] of [["undo", undo], ["redo", redo]]) {
    Object.assign(byId(id), { disabled: !label || Boolean(search), title: label ? `${byId(id).textContent}: ${label}` : "" });
  }
  byId("download").disabled = byId("open-news").disabled = !hasRoutes || !isEditable();
  byId("improve").disabled = byId("seconds").disabled = !plan || !isEditable();
  byId("improve").textContent = !hasRoutes ? "Plan the day" : locks.length ? "Improve the rest" : "Improve";
  document.title = board.day.setup.files.orders ? `${board.day.setup.files.orders} · Dispatch board` : "Dispatch board";
}

function showSummary() {
  const { plan, search, proposal } = board.view;
  const isBad = (name, text) => name === "Not planned" && text !== "0" && plan.routes.length > 0;
  const tiles = Object.entries(plan.figures).filter(([, text]) => text).map(([name, text]) =>
    element("div", [element("dt", [name]), element("dd", [text], { className: isBad(name, text) ? "bad" : "" })]),
  );
  const faults = plan.violations.length;
  const made = plan.now === null ? "" : ` Replanned at ${moment(plan.now)}.`;
  const verdict = proposal ? `You see the ${board.showsOld ? "old" : "new"} plan.` : faults ? `${counted(faults, "rule")} ${faults > 1 ? "are" : "is"} broken.` : plan.routes.length ? `No rule is broken.${made}` : "";
  refill(byId("figures"), tiles);
  refill(byId("status"), search ? searchStatus(search) : [element("span", [verdict], { className: faults && !proposal ? "bad" : "faint" })]);
  byId("stop-search").hidden = !search;
}

/** How far the search has come, and a line of the money of each plan that it has shown. */
function searchStatus({ done, seconds, curve }) {
  const values = curve.map(([, money]) => money);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const pixels = [...curve, ...curve.slice(-1).map(([, money]) => [done * seconds, money])].map(([time, money]) => [2 + (116 * time) / seconds, 26 - (24 * (money - low)) / (high - low || 1)]);
  const line = curve.length > 1 && shape("svg", { width: 120, height: 28, role: "img", "aria-label": "The money so far" }, [outlines([polyline(pixels)], { fill: "none", stroke: "#1f5fae", "stroke-width": 2 })]);
  const words = done === null ? "Waiting for a free worker…" : `Searching, ${Math.ceil((1 - done) * seconds)} s left`;
  return [line, element("span", [words], { className: "faint" }), element("progress", [], { value: done ?? 0, ariaLabel: "Time spent" })];
}

function whoServes(node) {
  const lane = laneServing(node);
  const line = lane?.lines.find((own) => own.node === node);
  return line ? `${lane.name}, ${moment(line.arrive + line.wait)}` : report.depots.includes(node) ? "depot" : "not planned";
}

byId("to-setup").onclick = () => turnTo("setup");
byId("to-plan").onclick = () => turnTo("plan");
byId("undo").onclick = () => travel("undo");
byId("redo").onclick = () => travel("redo");
byId("improve").onclick = improve;
byId("open-news").onclick = openNews;
byId("stop-search").onclick = () => ask("DELETE", "board/search");
byId("wider").onclick = () => zoomLanes(2);
byId("narrower").onclick = () => zoomLanes(0.5);
byId("downloads").onclick = () => byId("downloads").hidePopover();
byId("downloads").append(...DOWNLOADS.map(([name, title, use]) => element("a", [title, element("small", [use])], { href: `board/downloads/${name}`, download: name })));
byId("finder").append(stopSearch(whoServes, (node) => {
  byId("search").blur();
  chooseStop(node);
}));
listenForDrops();
listenForDrags();
listenForKeys();
addEventListener("focus", () => board.view && look()); // Another tab may have changed the day meanwhile.
look();

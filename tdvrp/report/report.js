// Fills the page and answers clicks.

const MOST_OPEN_CHANGES = 15;
useReport(JSON.parse(byId("data").textContent));
const map = new RouteMap({ onRoute: showTimeline });
const timeline = new Timeline(byId("timeline"), { headOf: laneButton, onStop: showStop });
let shownPlan = null;

/** It shows that vehicle alone. */
function laneButton(route) {
  const label = element("span", [shortened(route.name, IS_NARROW ? 12 : 22)], { className: "label" });
  const onclick = () => map.single(map.alone === route ? null : route);
  return [keyed(route.number, element("button", [badgeOf(route), label], { title: route.name, ariaPressed: map.alone === route, onclick }))];
}

function showTimeline(alone) {
  const routes = alone ? [alone] : map.routes;
  byId("timeline-hint").textContent = timelineHint(routes, shownPlan.now, Boolean(alone));
  timeline.show(routes, shownPlan.now, Boolean(alone));
}

function showStop(node) {
  byId("map").scrollIntoView({ block: "nearest" });
  map.mark(node);
  timeline.mark(node);
  requestAnimationFrame(() => map.point(map.view.projection()(report.map.points[node])));
}

/** Who serves a node, and when. */
function visitOf(node) {
  const route = map.routes.find((own) => linesOf(own, "stop").some((line) => line.node === node));
  const line = route?.lines.find((own) => own.node === node);
  return line ? `${route.name}, ${moment(line.arrive + line.wait)}` : report.depots.includes(node) ? "depot" : "not served";
}

/** What is folded is printed too. */
function unfoldForPrinting() {
  const folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
  addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)), { once: true });
}

function showList(id, sentences) {
  byId(`${id}-card`).hidden = !sentences.length;
  byId(id).replaceChildren(...sentences.map(itemOf));
}

/** A sentence may be followed by the lines of a table. */
function itemOf(text) {
  const [sentence, ...lines] = text.split("\n");
  return element("li", lines.length ? [sentence, element("pre", [lines.join("\n")])] : [sentence]);
}

function showFigures(id, figures) {
  const tiles = Object.entries(figures).map(([name, text]) => element("div", [element("dt", [name]), element("dd", [text])]));
  byId(id).hidden = !tiles.length;
  byId(id).replaceChildren(...tiles);
}

function showPlan(index) {
  const plan = (shownPlan = report.plans[index]);
  const routes = routesOf(plan);
  const which = report.front ? `Plan ${index} (of 0 to ${report.plans.length - 1})` : "This plan";
  byId("verdict").textContent = `${which} ${plan.verdict}.${plan.now === null ? "" : ` It was made at ${moment(plan.now)}.`}`;
  byId("verdict").classList.toggle("broken", plan.violations.length > 0);
  byId("verdict").classList.toggle("short", !plan.feasible);
  showFigures("figures", plan.figures);
  showFigures("further-figures", plan.furtherFigures);
  Object.assign(byId("money-note"), { hidden: !plan.moneyNote, textContent: plan.moneyNote });
  Object.assign(byId("risk-note"), { hidden: !plan.risks?.summary, textContent: plan.risks?.summary });
  for (const card of document.querySelectorAll(".of-routes")) card.hidden = !routes.length && plan.omissions.length > 0;
  byId("loads-card").hidden ||= !routes.some(hasLoads);
  showList("violations", plan.violations);
  byId("schedule").replaceChildren(...routes.map((route) => scheduleOf(route, showStop)));
  showOmissions(plan.omissions);
  showChanges(plan.changes);
  byId("map-hint").textContent = mapHint(routes);
  Object.assign(byId("map-caveat"), { hidden: !plan.caveat, textContent: plan.caveat });
  map.show(routes, plan.omissions);
  showTimeline(map.alone);
  showLoads(routes);
}

function showOmissions(omissions) {
  const alternatives = omissions.filter(([, kind]) => kind === "alternative");
  const others = omissions.filter(([, kind]) => kind !== "alternative");
  const folded = element("details", [
    element("summary", [`${counted(alternatives.length, "alternative")} not chosen`]),
    omissionTable(alternatives),
  ]);
  byId("omissions-card").hidden = !omissions.length;
  byId("omissions").replaceChildren(...(others.length ? [omissionTable(others)] : []), ...(alternatives.length ? [folded] : []));
}

function showChanges(changes) {
  byId("changes-card").hidden = !changes;
  if (!changes) return;
  const headings = row("th", ["Stop", "Change", "Was on", "at", "Is on", "at"]);
  const table = element("table", [headings, ...changes.rows.map((cells) => row("td", cells))]);
  const list = element("details", [element("summary", [changes.summary]), table], { open: changes.rows.length <= MOST_OPEN_CHANGES });
  byId("changes").replaceChildren(changes.rows.length ? list : element("p", [changes.summary]), element("p", [changes.sheets]));
}

function showLoads(routes) {
  const menu = byId("dimension");
  menu.onchange = () => {
    byId("loads-hint").textContent = loadsHint(routes, menu.selectedIndex);
    draw("loads", loadsChart(routes, menu.selectedIndex));
  };
  menu.onchange();
}

showList("warnings", report.warnings);
showList("notes", report.notes);
byId("map").before(stopSearch(visitOf, showStop));
addEventListener("beforeprint", unfoldForPrinting);
byId("dimension").append(...report.dimensions.map((_, d) => new Option(dimensionLabel(d) || d + 1)));
byId("dimensions").hidden = report.dimensions.length < 2;
byId("schedule").classList.toggle("broad", report.dimensions.length > 1 || report.hasPickups);
if (report.history.length) {
  byId("convergence-card").hidden = false;
  if (report.hasMoney) byId("convergence-hint").textContent = "The objective of the best feasible plan so far.";
  draw("convergence", convergenceChart());
}
if (report.front) showFront(showPlan);
else showPlan(0);

// Fills the page and answers clicks. Text reaches the page as text nodes only, never as markup.

const MOST_OPEN_STOPS = 60;
const byId = (id) => document.getElementById(id);

function element(tag, children, properties = {}) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function showList(id, sentences) {
  byId(`${id}-card`).hidden = !sentences.length;
  byId(id).replaceChildren(...sentences.map((sentence) => element("li", [sentence])));
}

function scheduleOf({ name, colour, stops }) {
  const row = (tag, cells, className = "") => element("tr", cells.map((cell) => element(tag, [cell])), { className });
  const lines = stops.map((stop, k) => {
    const arrive = k ? moment(stop.arrive) + (stop.late ? ` (${span(stop.late)} late)` : "") : "";
    const leave = k < stops.length - 1 ? moment(stop.leave) : "";
    const cells = [report.names[stop.node], openingHours(stop.node), arrive, stop.wait ? span(stop.wait) : "", leave];
    return row("td", [...cells, amount(stop.load)], stop.late ? "late" : "");
  });
  const header = row("th", ["Stop", report.windows.length ? "Open" : "", "Arrive", "Wait", "Leave", "Load"]);
  const count = `${stops.length - 2} ${stops.length === 3 ? "stop" : "stops"}`;
  const summary = element("summary", [`${name}: ${count}, ${moment(stops[0].leave)} to ${moment(stops.at(-1).arrive)}`]);
  summary.style.borderColor = colour;
  return element("details", [summary, element("table", [header, ...lines])], { open: report.names.length <= MOST_OPEN_STOPS });
}

function showPlan(index) {
  const plan = report.plans[index];
  const routes = routesOf(plan);
  const broken = plan.violations.length > 0;
  const which = report.front ? `Plan ${index + 1} of ${report.plans.length}` : "This plan";
  byId("verdict").textContent = `${which} ${broken ? "is infeasible" : "meets every constraint"}.`;
  byId("verdict").classList.toggle("broken", broken);
  byId("figures").replaceChildren(
    ...Object.entries(plan.figures).map(([name, text]) => element("div", [element("dt", [name]), element("dd", [text])])),
  );
  showList("violations", plan.violations);
  byId("schedule").replaceChildren(...routes.map(scheduleOf));
  draw("map", mapChart(routes));
  draw("timeline", timelineChart(routes));
  draw("loads", loadsChart(routes));
}

function showFront() {
  const { terms, compromise } = report.front;
  const menu = (id, labels, selectedIndex) => {
    byId(id).append(...labels.map((label) => new Option(label)));
    return Object.assign(byId(id), { selectedIndex });
  };
  const across = menu("across", terms, 0);
  const up = menu("up", terms, terms.length - 1);
  const plan = menu("plan", report.plans.map((_, k) => `${k + 1}${k === compromise ? " (compromise)" : ""}`), compromise);
  const redraw = () => draw("front", frontChart(across.selectedIndex, up.selectedIndex, plan.selectedIndex));
  const choose = (index) => {
    plan.selectedIndex = index;
    redraw();
    showPlan(index);
  };
  byId("front-card").hidden = false;
  choose(compromise);
  across.onchange = up.onchange = redraw;
  plan.onchange = () => choose(plan.selectedIndex);
  byId("front").on("plotly_click", ({ points }) => choose(points[0].pointIndex));
}

showList("notes", report.notes);
byId("timeline-hint").textContent =
  "Thin is driving, thick is serving, grey is waiting." +
  (report.periods.length > 1 ? " The darker the band, the slower the traffic." : "");
if (report.history.length) {
  byId("convergence-card").hidden = false;
  draw("convergence", convergenceChart());
}
if (report.front) showFront();
else showPlan(0);

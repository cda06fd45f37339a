// The tables. Text reaches the page as text nodes only, never as markup.

const MOST_OPEN_STOPS = 60;

function element(tag, children, properties = {}) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function row(tag, cells, className = "") {
  return element("tr", cells.map((cell) => element(tag, [cell])), { className });
}

function scheduleOf(route) {
  const header = ["Stop", report.windows[0].length ? "Open" : "", "Arrive", "Wait", "Leave", ...(report.goods ? ["Pickup"] : []), loadHeading(route)];
  const lines = route.stops.map((stop) => row("td", cellsOf(stop), stop.late ? "late" : ""));
  const summary = element("summary", [headingOf(route)]);
  summary.style.borderColor = route.colour;
  return element("details", [summary, element("table", [row("th", header), ...lines])], { open: report.names.length <= MOST_OPEN_STOPS });
}

/** With the vehicle's capacity, unless the one line in the chart of loads says it all. */
function loadHeading({ capacities }) {
  const isTelling = (report.dimensions > 1 || report.sharesDiffer) && capacities.some((size) => size !== null);
  return isTelling ? `Load\nof ${amounts(capacities.map((size) => size ?? Infinity))}` : "Load";
}

function headingOf(route) {
  const [first, last] = [route.stops[0], route.stops.at(-1)];
  const day = hours([first.arrive, last.kind === "end" ? last.arrive : last.leave]);
  return `${route.name}: ${counted(visitsOf(route).length, "stop")}, ${day}${route.shift ? ` (shift ${hours(route.shift)})` : ""}`;
}

function cellsOf({ kind, node, arrive, wait, leave, late, loads }) {
  const loading = kind === "start" && leave > arrive ? ` (loading from ${moment(arrive)})` : "";
  return [
    report.names[node] + loading,
    openingHours(node, "\n"),
    kind === "start" ? "" : moment(arrive) + (late ? ` (${span(late)} late)` : ""),
    wait ? span(wait) : "",
    kind === "end" ? "" : moment(leave),
    ...(report.goods ? [amounts(goodsOf(node).pickup)] : []),
    amounts(loads),
  ];
}

function omissionTable(omissions) {
  const lines = omissions.map(([node, kind, reason]) => row("td", [report.names[node], reason], kind === "missing" ? "late" : ""));
  return element("table", lines);
}

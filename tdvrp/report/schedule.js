// The tables.

const MOST_OPEN_STOPS = 60;

/** `onStop` gets the node of a row that is chosen. */
function scheduleOf(route, onStop) {
  const columns = columnsOf(route);
  const lines = route.lines.map((line) => row("td", columns.map(([, cell]) => cell(line)), line.isExcused ? "excused" : line.late ? "late" : line.risk?.isAtRisk ? "at-risk" : line.kind));
  route.lines.forEach(({ kind, node }, k) => {
    if (kind !== "stop") return;
    Object.assign(lines[k], { tabIndex: 0, onclick: () => onStop(node), onkeydown: ({ key }) => key === "Enter" && onStop(node) });
  });
  const summary = element("summary", [badgeOf(route), headingOf(route)]);
  const table = element("table", [row("th", columns.map(([heading]) => heading)), ...lines]);
  return element("details", [summary, table], { open: report.names.length <= MOST_OPEN_STOPS });
}

/** The heading of each column that the day has a use for, and how a line fills it. */
function columnsOf(route) {
  return [
    ["Stop", (line) => element("span", [titleOf(line), ...line.remarks.map((remark) => element("small", [remark]))])],
    route.lines.some(needsOf) && ["Needs", needsOf],
    report.releases && ["Released", ({ node }) => releaseOf(node)],
    [route.lines.some(({ windows }) => windows.length) ? "Open" : "", (line) => openingHours(line, "\n")],
    ["Arrive", ({ kind, arrive, late }) => (kind === "start" ? "" : moment(arrive) + (late ? ` (${span(late)} late)` : ""))],
    route.lines.some(({ risk }) => risk) && ["Expect", ({ risk }) => (risk ? hours(risk.range) : "")],
    route.lines.some(({ risk, windows }) => risk && windows.length) && ["On time", ({ risk, windows }) => (risk && windows.length ? risk.text : "")],
    ["Wait", ({ wait }) => (wait ? span(wait) : "")],
    ["Leave", ({ kind, leave }) => (kind === "end" ? "" : moment(leave))],
    report.hasPickups && ["Pickup", ({ node }) => amounts(goodsOf(node).pickup)],
    hasLoads(route) && [loadHeading(route), ({ loads }) => amounts(loads)],
  ].filter(Boolean);
}

const needsOf = ({ kind, node }) => (kind === "stop" ? report.needs[node].replace(/^needs /, "") : "");

function titleOf({ kind, node, name, arrive, leave }) {
  const loading = kind === "start" && leave > arrive && `loading from ${moment(arrive)}`;
  const remark = ["load", "reload", "unload"].includes(kind) ? kind : loading || partnerOf(node);
  return remark ? `${name} (${remark})` : name;
}

/** With the vehicle's capacity, unless the one line in the chart of loads says it all. */
function loadHeading({ capacities }) {
  const isTelling = (report.dimensions.length > 1 || report.sharesDiffer) && capacities.some((size) => size !== null);
  return isTelling ? `Load\nof ${amounts(capacities.map((size) => size ?? Infinity))}` : "Load";
}

function headingOf(route) {
  const day = hours([route.lines[0].arrive, finishOf(route)]);
  const pay = [route.overtime && `${span(route.overtime)} overtime`, route.overtimeRisk && `overtime on ${route.overtimeRisk.text} of days`, route.guarantee].filter(Boolean).map((text) => `; ${text}`);
  const counts = ["stop", "reload", "break"].map((kind) => [linesOf(route, kind).length, kind]);
  const what = counts.filter(([count]) => count).map(([count, kind]) => counted(count, kind));
  return `${route.name}: ${what.join(", ")}, ${day}${route.shift ? ` (shift ${hours(route.shift)})` : ""}${pay.join("")}`;
}

function omissionTable(omissions) {
  const lines = omissions.map(([node, kind, reason]) => row("td", [titleOf(placeOf(node)), reason], kind === "missing" ? "late" : ""));
  return element("table", lines);
}

// The map of a plan.

/** A null among the places lifts the pen. */
function positions(places) {
  const along = (axis) => places.map((place) => place && place.point[axis]);
  return { type: "scatter", x: along(0), y: along(1) };
}

function mapChart(routes, omissions) {
  const scale = Math.max(0.35, Math.min(1.2, 10 / Math.sqrt(report.names.length)));
  const traces = routes.flatMap((route) => [depotLegs(route, scale, routes.length > 30 ? 0.25 : 0.7), breakMarks(route, scale), path(route, scale)]);
  const reasons = new Map(omissions.map(([node, , reason]) => [node, reason]));
  const ofKind = (wanted) => omissions.filter(([, kind]) => kind === wanted).map(([node]) => node);
  const [leftOut, alternatives] = [ofKind("left out"), ofKind("alternative")];
  const accounted = new Set([...report.depots, ...leftOut, ...alternatives, ...routes.flatMap((route) => route.path).map((stop) => stop.node)]);
  const missed = [...report.names.keys()].filter((node) => !accounted.has(node));
  const small = { size: Math.max(4, 8 * scale), opacity: Math.min(1, 0.25 + scale), line: { color: FAINT, width: Math.max(1, 1.3 * scale) } };
  traces.push(
    shipmentLinks(),
    places("Left out", leftOut, { ...small, symbol: "x-thin" }, reasons),
    { ...places("Alternatives", alternatives, { ...small, symbol: "circle-open", color: FAINT }, reasons), visible: "legendonly" },
    places("Not served", missed, { symbol: "x", color: ACCENT, size: 13 }, reasons),
    places(report.depots.length > 1 ? "Depots" : "Depot", report.depots, { symbol: "square", color: INK, size: 13 }, reasons),
  );
  const layout = {
    height: 600,
    showlegend: true,
    legend: { tracegroupgap: 0 },
    uirevision: "map",
    xaxis: axis(report.map.xlabel),
    yaxis: axis(report.map.ylabel, { scaleanchor: "x", scaleratio: report.map.aspect }),
    annotations: depotNames(),
  };
  return { traces: traces.filter((trace) => trace.x.length), layout };
}

/** Each from its stop to its depot, so that the dots of a way there and back coincide. */
function depotLegs({ key, colour, path }, scale, opacity) {
  const legs = path.slice(1).map((next, k) => (next.kind === "stop" ? [next, path[k]] : [path[k], next]));
  return {
    ...positions(legs.filter(([, depot]) => depot.kind !== "stop").flatMap((leg) => [...leg, null])),
    mode: "lines",
    line: { color: colour, width: 1.2 * scale, dash: "dot" },
    opacity,
    legendgroup: key,
    showlegend: false,
    hoverinfo: "skip",
  };
}

/** The stops of each trip. One at which an open route begins or ends is larger. */
function path(route, scale) {
  const visits = route.path.filter(({ kind }) => kind === "stop" || kind === "reload");
  const isEnd = (stop) => stop === route.path[0] || stop === route.path.at(-1);
  const size = (stop) => (symbolOf(stop) === "circle" ? 9 : 12) * (isEnd(stop) ? 1.4 : 1) * scale;
  const rim = (stop) => (stop.late ? ACCENT : isEnd(stop) ? INK : "white");
  return {
    ...positions(visits.map((line) => (line.kind === "stop" ? line : null))),
    name: literal(shortened(route.name)),
    mode: "lines+markers",
    line: { color: route.colour, width: 2 * scale },
    marker: { symbol: visits.map(symbolOf), size: visits.map(size), opacity: 1, line: { color: visits.map(rim), width: 1.5 * scale } },
    legendgroup: route.key,
    hovertext: visits.map((stop) => lineLabel(route, stop)),
    hoverinfo: "text",
  };
}

function symbolOf({ node }) {
  if (PICKUPS.has(node)) return "triangle-down";
  return DELIVERIES.has(node) || goodsOf(node).pickup ? "triangle-up" : "circle";
}

function breakMarks(route, scale) {
  const rests = linesOf(route, "break");
  const rims = rests.map(({ late }) => (late ? ACCENT : route.colour));
  return {
    ...positions(rests),
    mode: "markers",
    marker: { symbol: "hexagon2", color: "white", size: Math.max(9, 19 * scale), line: { color: rims, width: 1.5 } },
    legendgroup: route.key,
    showlegend: false,
    hovertext: rests.map((rest) => lineLabel(route, rest)),
    hoverinfo: "text",
  };
}

/** A line from each pickup to its delivery, hidden until it is asked for in the legend. */
function shipmentLinks() {
  const ends = report.shipments.flatMap((pair) => [...pair.map(placeOf), null]);
  return { ...positions(ends), name: "Shipments", mode: "lines", line: { color: FAINT, width: 1 }, visible: "legendonly", hoverinfo: "skip" };
}

function places(name, nodes, marker, reasons) {
  const wrapped = (text = "") => text.match(/\S.{0,55}(?=\s|$)|\S+/g) ?? [];
  const label = (node) => [`<b>${literal(report.names[node])}</b>`, ...wrapped(reasons.get(node)).map(literal)].join("<br>");
  return { ...positions(nodes.map(placeOf)), name, mode: "markers", marker, hovertext: nodes.map(label), hoverinfo: "text" };
}

function depotNames() {
  if (report.depots.length < 2 || report.depots.length > 12) return [];
  return report.depots.map((node) => {
    const [x, y] = report.map.points[node];
    const text = literal(shortened(report.names[node]));
    return { x, y, text, yshift: 17, showarrow: false, font: { color: INK }, bgcolor: "rgba(255, 255, 255, 0.75)" };
  });
}

function mapHint(routes) {
  const triangles = report.shipments.length ? "Triangles point up for a pickup, and down for a shipment's delivery." : "Triangles are pickups.";
  const sentences = [
    (report.goods || report.shipments.length) && triangles,
    routes.some((route) => linesOf(route, "break").length) && "A hexagon is a break.",
    routes.some(({ path }) => path[0].kind === "stop" || path.at(-1).kind === "stop") && "A dark rim is an open end.",
  ];
  return ["", ...sentences.filter(Boolean)].join(" ");
}

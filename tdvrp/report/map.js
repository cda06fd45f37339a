// The map of a plan.

function positions(stops) {
  const points = stops.map((stop) => report.map.points[stop.node]);
  return { type: "scatter", x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}

function mapChart(routes, omissions) {
  const scale = Math.max(0.35, Math.min(1.2, 10 / Math.sqrt(report.names.length)));
  const traces = routes.flatMap((route) => [depotLegs(route, scale, routes.length > 30 ? 0.25 : 0.7), path(route, scale)]);
  const reasons = new Map(omissions.map(([node, , reason]) => [node, reason]));
  const ofKind = (wanted) => omissions.filter(([, kind]) => kind === wanted).map(([node]) => node);
  const [leftOut, alternatives] = [ofKind("left out"), ofKind("alternative")];
  const accounted = new Set([...report.depots, ...leftOut, ...alternatives, ...routes.flatMap(visitsOf).map((stop) => stop.node)]);
  const missed = [...report.names.keys()].filter((node) => !accounted.has(node));
  const small = { size: Math.max(4, 8 * scale), opacity: Math.min(1, 0.25 + scale), line: { color: FAINT, width: Math.max(1, 1.3 * scale) } };
  traces.push(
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

function depotLegs({ key, colour, stops }, scale, opacity) {
  const first = positions(stops[0].kind === "start" ? [stops[1], stops[0]] : []);
  const last = positions(stops.at(-1).kind === "end" ? [stops.at(-1), stops.at(-2)] : []);
  return {
    type: "scatter",
    x: [...first.x, null, ...last.x],
    y: [...first.y, null, ...last.y],
    mode: "lines",
    line: { color: colour, width: 1.2 * scale, dash: "dot" },
    opacity,
    legendgroup: key,
    showlegend: false,
    hoverinfo: "skip",
  };
}

/** A stop with a pickup is a triangle, and one at which an open route begins or ends is larger. */
function path(route, scale) {
  const visits = visitsOf(route);
  const isEnd = (stop) => stop === route.stops[0] || stop === route.stops.at(-1);
  const symbol = (stop) => (goodsOf(stop.node).pickup ? "triangle-up" : "circle");
  const size = (stop) => (goodsOf(stop.node).pickup ? 12 : 9) * (isEnd(stop) ? 1.4 : 1) * scale;
  const rim = (stop) => (stop.late ? ACCENT : isEnd(stop) ? INK : "white");
  return {
    ...positions(visits),
    name: literal(shortened(route.name)),
    mode: "lines+markers",
    line: { color: route.colour, width: 2 * scale },
    marker: { symbol: visits.map(symbol), size: visits.map(size), opacity: 1, line: { color: visits.map(rim), width: 1.5 * scale } },
    legendgroup: route.key,
    hovertext: visits.map((stop) => stopLabel(route, stop)),
    hoverinfo: "text",
  };
}

function places(name, nodes, marker, reasons) {
  const wrapped = (text = "") => text.match(/\S.{0,55}(?=\s|$)|\S+/g) ?? [];
  const label = (node) => [`<b>${literal(report.names[node])}</b>`, ...wrapped(reasons.get(node)).map(literal)].join("<br>");
  return { ...positions(nodes.map((node) => ({ node }))), name, mode: "markers", marker, hovertext: nodes.map(label), hoverinfo: "text" };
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
  const isOpen = ({ stops }) => stops[0].kind === "stop" || stops.at(-1).kind === "stop";
  return (report.goods ? " Triangles are pickups." : "") + (routes.some(isOpen) ? " A dark rim is an open end." : "");
}

// What each vehicle carries in one dimension, against its capacity and its fair share.

const MOST_NAMED_BARS = 16;

function hasLoads(route) {
  return route.capacities.some((size) => size !== null) || [route.loaded, ...route.lines.map(({ loads }) => loads)].flat().some(Boolean);
}

/** What each of a route's trips sets out with, and carries at its fullest. */
function tripsOf(route, d) {
  const trips = [[route.loaded[d]]];
  for (const { kind, loads } of route.lines) {
    if (kind === "reload") trips.push([]);
    trips.at(-1).push(loads[d]);
  }
  return trips.map((loads) => ({ load: loads[0], peak: Math.max(...loads) }));
}

/** A vehicle's trips share its place on the axis. */
function loadsChart(routes, d) {
  const trips = routes.flatMap((route, k) =>
    tripsOf(route, d).map((trip, t, { length }) => {
      const name = length > 1 ? `${route.name}, trip ${t + 1},` : route.name;
      return { ...trip, route, name, x: k + 1 + (0.8 * (t - (length - 1) / 2)) / length, width: (length > 1 ? 0.7 : 0.8) / length };
    }),
  );
  const [loads, peaks] = [trips.map(({ load }) => load), trips.map(({ peak }) => peak)];
  const capacities = routes.map((route) => route.capacities[d]);
  const shares = routes.map((route) => (d || !report.hasShares ? null : route.fairLoad));
  const shown = (value) => literal(showLoad(value, d));
  const label = ({ route, name, load, peak }) => {
    const fullest = peak > load ? `, and ${shown(peak)} at its fullest` : "";
    const room = route.capacities[d] === null || areAlike(capacities) ? "" : `<br>capacity ${shown(route.capacities[d])}`;
    return `${literal(name)} carries ${shown(load)}${fullest}${room}`;
  };
  const bars = (y, opacity) => ({
    type: "bar",
    x: trips.map(({ x }) => x),
    y,
    width: trips.map(({ width }) => width),
    marker: { color: trips.map(({ route }) => route.colour), opacity },
    hovertext: trips.map(label),
    hoverinfo: "text",
  });
  const levels = [level(shares, "dot", INK), level(capacities, "solid", ACCENT, "capacity")];
  const traces = [bars(loads, 1), ...(report.hasPickups ? [bars(peaks, 0.35)] : []), ...levels.flatMap(({ trace }) => trace ?? [])];
  const top = 1.15 * Math.max(...capacities, ...peaks, ...(report.sharesDiffer ? shares : [])) || 1;
  const layout = {
    height: 260,
    barmode: "overlay",
    shapes: levels.flatMap(({ shape }) => shape ?? []),
    xaxis: barAxis(routes),
    yaxis: axis(dimensionLabel(d), { range: [0, top] }),
  };
  return { traces, layout };
}

function dimensionLabel(d) {
  const { name, unit } = report.dimensions[d];
  return name && unit && name !== unit ? `${name} (${unit})` : name || unit;
}

function areAlike(values) {
  return values.every((value) => value === values[0]);
}

/** One line across the chart if the heights are alike, or else a dash over each bar. Null is no height. */
function level(heights, dash, color, title) {
  const line = { dash, color, width: 1.5 };
  if (!areAlike(heights)) {
    const x = heights.flatMap((_, k) => [k + 0.55, k + 1.45, null]);
    const y = heights.flatMap((height) => [height, height, null]);
    return { trace: { type: "scatter", mode: "lines", x, y, line, hoverinfo: "skip" } };
  }
  const [y = null] = heights;
  if (y === null) return {};
  const label = title ? { label: { text: `${title} ${amount(y)}`, textposition: "end", font: { color } } } : {};
  return { shape: { type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line, ...label } };
}

function barAxis(routes) {
  if (routes.every((route, k) => route.name === `Vehicle ${k + 1}`)) return axis("vehicle", { dtick: Math.ceil(routes.length / 15) });
  const step = Math.ceil(routes.length / MOST_NAMED_BARS);
  const shown = [...routes.keys()].filter((k) => k % step === 0);
  const ticktext = shown.map((k) => literal(shortened(routes[k].name, 16)));
  return axis("", { tickvals: shown.map((k) => k + 1), ticktext, tickangle: shown.length > 4 ? -40 : 0, showgrid: false });
}

function loadsHint(routes, d) {
  const sentences = [
    !areAlike(routes.map((route) => route.capacities[d])) && "Red is each vehicle's capacity.",
    routes.some((route) => linesOf(route, "reload").length) && "Each trip has a bar.",
    !d && report.hasShares && (report.sharesDiffer ? "Dotted is a fair share, by capacity." : "The dotted line is an equal share for the whole fleet."),
    report.hasPickups && "Pale is what pickups add at the fullest.",
  ];
  return sentences.filter(Boolean).join(" ");
}

// What each vehicle carries in one dimension, against its capacity and its fair share.

const MOST_NAMED_BARS = 16;

function loadsChart(routes, d) {
  const loads = routes.map((route) => route.loaded[d]);
  const peaks = routes.map((route) => Math.max(route.loaded[d], ...route.stops.map((stop) => stop.loads[d])));
  const capacities = routes.map((route) => route.capacities[d]);
  const shares = routes.map((route) => (d ? null : route.fairLoad));
  const label = (route, k) => {
    const peak = peaks[k] > loads[k] ? `, and ${amount(peaks[k])} at its fullest` : "";
    const room = capacities[k] === null || areAlike(capacities) ? "" : `<br>capacity ${amount(capacities[k])}`;
    return `${literal(route.name)} carries ${amount(loads[k])}${peak}${room}`;
  };
  const bars = (y, opacity) => ({
    type: "bar",
    x: routes.map((_, k) => k + 1),
    y,
    marker: { color: routes.map((route) => route.colour), opacity },
    hovertext: routes.map(label),
    hoverinfo: "text",
  });
  const levels = [level(shares, "dot", INK), level(capacities, "solid", ACCENT, "capacity")];
  const traces = [bars(loads, 1), ...(report.goods ? [bars(peaks, 0.35)] : []), ...levels.flatMap(({ trace }) => trace ?? [])];
  const top = 1.15 * Math.max(...capacities, ...peaks, ...(report.sharesDiffer ? shares : [])) || 1;
  const layout = {
    height: 260,
    barmode: "overlay",
    shapes: levels.flatMap(({ shape }) => shape ?? []),
    xaxis: barAxis(routes),
    yaxis: axis("", { range: [0, top] }),
  };
  return { traces, layout };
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
  return axis("", { tickvals: shown.map((k) => k + 1), ticktext, showgrid: false });
}

function loadsHint(routes, d) {
  const sentences = [
    !areAlike(routes.map((route) => route.capacities[d])) && "Red is each vehicle's capacity.",
    !d && (report.sharesDiffer ? "Dotted is a fair share, by capacity." : "The dotted line is an equal share for the whole fleet."),
    report.goods && "Pale is what pickups add at the fullest.",
  ];
  return sentences.filter(Boolean).join(" ");
}

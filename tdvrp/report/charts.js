// Each chart is a function from data to plotly's traces and layout.

const [INK, FAINT, GRID, ACCENT] = ["ink", "faint", "grid", "accent"].map((name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim(),
);
const BLUE = "#2a6fbb";
const CLOCK_STEPS = [1, 5, 10, 15, 30, 60, 120, 180, 360];

function draw(id, { traces, layout }) {
  const style = {
    font: { family: "system-ui, sans-serif", size: 12, color: FAINT },
    margin: { l: 10, r: 10, t: 24, b: 10 },
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", font: { color: INK }, align: "left" },
    showlegend: false,
  };
  const config = {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  };
  document.getElementById(id).style.height = `${layout.height}px`;
  return Plotly.react(id, traces, { ...style, ...layout }, config);
}

function axis(title, settings = {}) {
  return { title: { text: literal(title) }, gridcolor: GRID, zeroline: false, automargin: true, ...settings };
}

function positions(stops) {
  const points = stops.map((stop) => report.map.points[stop.node]);
  return { type: "scatter", x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}

function mapChart(routes) {
  const scale = Math.max(0.35, Math.min(1.2, 10 / Math.sqrt(report.names.length)));
  const traces = routes.flatMap((route) => {
    const { name, colour, stops } = route;
    const visits = stops.slice(1, -1);
    const depotLegs = {
      ...positions([stops[1], stops[0], stops.at(-2)]),
      mode: "lines",
      line: { color: colour, width: 1.2 * scale, dash: "dot" },
      opacity: routes.length > 30 ? 0.25 : 0.7,
      legendgroup: name,
      showlegend: false,
      hoverinfo: "skip",
    };
    const path = {
      ...positions(visits),
      name,
      mode: "lines+markers",
      line: { color: colour, width: 2 * scale },
      marker: { size: 9 * scale, line: { color: visits.map((stop) => (stop.late ? ACCENT : "white")), width: 1.5 * scale } },
      legendgroup: name,
      hovertext: visits.map((stop) => stopLabel(route, stop)),
      hoverinfo: "text",
    };
    return [depotLegs, path];
  });
  const served = new Set(routes.flatMap((route) => route.stops.map((stop) => stop.node)));
  const missed = [...report.names.keys()].filter((node) => node && !served.has(node));
  traces.push(places("Not served", missed, "x", ACCENT), places("Depot", [0], "square", INK));
  const layout = {
    height: 600,
    showlegend: true,
    legend: { tracegroupgap: 0 },
    uirevision: "map",
    xaxis: axis(report.map.xlabel),
    yaxis: axis(report.map.ylabel, { scaleanchor: "x", scaleratio: report.map.aspect }),
  };
  return { traces, layout };
}

function places(name, nodes, symbol, color) {
  return {
    ...positions(nodes.map((node) => ({ node }))),
    name,
    mode: "markers",
    marker: { symbol, color, size: 13 },
    hovertext: nodes.map((node) => `<b>${literal(report.names[node])}</b>`),
    hoverinfo: "text",
  };
}

function timelineChart(routes) {
  const legs = routes.flatMap((route) =>
    route.stops.slice(1).map((stop, k) => ({ route, stop, left: route.stops[k].leave })),
  );
  const bars = (name, width, colourOf, interval) => {
    const shown = legs.filter((leg) => interval(leg)[1] > interval(leg)[0] + 1e-3);
    return {
      type: "bar",
      orientation: "h",
      name,
      width,
      y: shown.map((leg) => leg.route.name),
      base: shown.map((leg) => interval(leg)[0]),
      x: shown.map((leg) => interval(leg)[1] - interval(leg)[0]),
      marker: { color: shown.map(colourOf), line: { width: 0 } },
      hovertext: shown.map((leg) => `${name} ${stopLabel(leg.route, leg.stop)}`),
      hoverinfo: "text",
    };
  };
  const traces = [
    bars("Driving to", 0.14, (leg) => leg.route.colour, ({ left, stop }) => [left, stop.arrive]),
    bars("Waiting at", 0.4, () => "#bcc5ce", ({ stop }) => [stop.arrive, stop.arrive + stop.wait]),
    bars("Serving", 0.62, (leg) => leg.route.colour, ({ stop }) => [stop.arrive + stop.wait, stop.leave]),
    arrivalMarks(legs),
  ];
  const names = routes.map((route) => route.name);
  const layout = {
    height: 90 + routes.length * (routes.length > 30 ? 16 : 38),
    barmode: "overlay",
    xaxis: axis(report.hasClock ? "" : "time", { range: [...report.day], ...clockTicks() }),
    yaxis: axis("", { type: "category", categoryarray: names, autorange: "reversed", showgrid: false }),
    ...trafficBands(),
  };
  return { traces, layout };
}

/** A tick at each arrival, so that a stop with no service time still shows; a cross if it is late. */
function arrivalMarks(legs) {
  return {
    type: "scatter",
    mode: "markers",
    x: legs.map(({ stop }) => stop.arrive),
    y: legs.map(({ route }) => route.name),
    marker: {
      symbol: legs.map(({ stop }) => (stop.late ? "x-thin" : "line-ns")),
      size: 9,
      line: {
        color: legs.map(({ route, stop }) => (stop.late ? ACCENT : route.colour)),
        width: legs.map(({ stop }) => (stop.late ? 3 : 1)),
      },
    },
    hovertext: legs.map(({ route, stop }) => stopLabel(route, stop)),
    hoverinfo: "text",
  };
}

function clockTicks() {
  if (!report.hasClock) return {};
  const [start, end] = report.day;
  const least = (end - start) / 12;
  const step = CLOCK_STEPS.find((minutes) => minutes >= least) ?? 720 * Math.ceil(least / 720);
  const tickvals = Array.from({ length: 14 }, (_, k) => (Math.floor(start / step) + k) * step);
  return { tickvals, ticktext: tickvals.map(moment) };
}

function trafficBands() {
  if (report.periods.length < 2) return {};
  const shapes = report.periods.map(({ start, end, speed }) => ({
    type: "rect",
    layer: "below",
    x0: start,
    x1: end,
    yref: "paper",
    y0: 0,
    y1: 1,
    fillcolor: `rgba(222, 135, 40, ${(0.5 * (1 - speed)).toFixed(3)})`,
    line: { width: 0 },
  }));
  const roomy = report.periods.filter(({ start, end }) => end - start > (report.day[1] - report.day[0]) / 15);
  const annotations = roomy.map(({ start, end, speed }) => ({
    text: `${Math.round(100 * speed)}% speed`,
    x: (start + end) / 2,
    yref: "paper",
    y: 1,
    yanchor: "bottom",
    showarrow: false,
    font: { size: 11 },
  }));
  return { shapes, annotations };
}

function loadsChart(routes) {
  const loads = routes.map((route) => route.stops[0].load);
  const level = (y, dash, color) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { dash, color, width: 1.5 } });
  const shapes = [level(report.fairLoad, "dot", INK)];
  if (report.capacity !== null) {
    const label = { text: `capacity ${amount(report.capacity)}`, textposition: "end", font: { color: ACCENT } };
    shapes.push({ ...level(report.capacity, "solid", ACCENT), label });
  }
  const bars = {
    type: "bar",
    x: routes.map((_, k) => k + 1),
    y: loads,
    marker: { color: routes.map((route) => route.colour) },
    hovertext: routes.map((route, k) => `${route.name} carries ${amount(loads[k])}`),
    hoverinfo: "text",
  };
  const top = 1.15 * Math.max(report.capacity ?? 0, ...loads) || 1;
  const xaxis = axis("vehicle", { dtick: Math.ceil(routes.length / 15) });
  return { traces: [bars], layout: { height: 260, shapes, xaxis, yaxis: axis("", { range: [0, top] }) } };
}

function convergenceChart() {
  const curve = {
    type: "scatter",
    mode: report.history.length > 1 ? "lines" : "markers",
    x: report.history.map(([seconds]) => seconds),
    y: report.history.map(([, cost]) => cost),
    line: { shape: "hv", color: BLUE },
    hovertemplate: "%{y:,.2f} after %{x:.2f} s<extra></extra>",
  };
  return { traces: [curve], layout: { height: 260, xaxis: axis("seconds"), yaxis: axis("objective") } };
}

/** The terms `across` and `up` are the axes, and the first of the others is the colour. */
function frontChart(across, up, shown) {
  const { terms, values, compromise } = report.front;
  const third = terms.findIndex((_, k) => k !== across && k !== up);
  const shade = third < 0 ? { color: BLUE } : {
    color: values.map((row) => row[third]),
    colorscale: "Viridis",
    colorbar: { title: { text: literal(terms[third]), side: "right" }, thickness: 10, outlinewidth: 0 },
  };
  const points = (rows) => ({ type: "scatter", mode: "markers", x: rows.map((row) => row[across]), y: rows.map((row) => row[up]) });
  const describe = (row) => row.map((value, k) => `${literal(terms[k])} ${amount(value)}`).join("<br>");
  const plans = {
    ...points(values),
    marker: {
      ...shade,
      symbol: values.map((_, k) => (k === compromise ? "star" : "circle")),
      size: values.map((_, k) => (k === compromise ? 20 : 11)),
      opacity: 1,
      line: { color: "white", width: 1 },
    },
    hovertext: values.map((row, k) => `<b>Plan ${k + 1}</b><br>${describe(row)}`),
    hoverinfo: "text",
  };
  const ring = { ...points([values[shown]]), marker: { symbol: "circle-open", size: 27, color: ACCENT, line: { width: 2 } }, hoverinfo: "skip" };
  const layout = { height: 340, uirevision: `${across} ${up}`, xaxis: axis(terms[across]), yaxis: axis(terms[up]) };
  return { traces: [plans, ring], layout };
}

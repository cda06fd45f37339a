// What each vehicle does when.

const CLOCK_STEPS = [1, 5, 10, 15, 30, 60, 120, 180, 360];

function timelineChart(routes, now) {
  const legs = routes.flatMap((route) =>
    route.lines.map((stop, k) => ({ route, stop, left: k ? route.lines[k - 1].leave : stop.arrive })),
  );
  const during = (...kinds) => ({ stop }) => (kinds.includes(stop.kind) ? [stop.arrive + stop.wait, stop.leave] : [0, 0]);
  const bars = (name, width, colourOf, interval, line = { width: 0 }) => {
    const shown = legs.filter((leg) => interval(leg)[1] > interval(leg)[0] + 1e-3);
    return {
      type: "bar",
      orientation: "h",
      name,
      width,
      y: shown.map((leg) => leg.route.key),
      base: shown.map((leg) => interval(leg)[0]),
      x: shown.map((leg) => interval(leg)[1] - interval(leg)[0]),
      marker: { color: shown.map(colourOf), line },
      hovertext: shown.map((leg) => `${name} ${lineLabel(leg.route, leg.stop)}`),
      hoverinfo: "text",
    };
  };
  const inOvertime = routes.filter((route) => route.overtime);
  const traces = [
    ...(inOvertime.length ? [overtimeBands(inOvertime)] : []),
    bars("Driving to", 0.14, (leg) => leg.route.colour, ({ left, stop }) => [left, stop.arrive]),
    bars("Waiting at", 0.4, () => "#bcc5ce", ({ stop }) => [stop.arrive, stop.arrive + stop.wait]),
    bars("Serving", 0.62, (leg) => leg.route.colour, during("stop")),
    bars("Loading at", 0.62, (leg) => `${leg.route.colour}66`, during("start", "load", "reload")),
    bars("Taking", 0.62, () => "white", during("break"), { color: INK, width: 1 }),
    arrivalMarks(legs.filter(({ stop }) => stop.late || ["stop", "end"].includes(stop.kind))),
    reloadMarks(legs.filter(({ stop }) => stop.kind === "reload")),
    shiftMarks(routes),
    bars("Unloading at", 0.62, (leg) => `${leg.route.colour}66`, during("unload")),
    { ...bars("Late for", 0.08, () => INK, overdue), offset: -0.46 },
  ];
  const layout = {
    height: 90 + routes.length * (routes.length > 30 ? 16 : routes.length > 12 ? 24 : 38),
    barmode: "overlay",
    xaxis: axis(report.hasClock ? "" : "time", { range: [...report.day], ...clockTicks() }),
    yaxis: axis("", { ...vehicleTicks(routes), autorange: "reversed", showgrid: false }),
    ...trafficBands(),
  };
  if (isInDay(now)) {
    const line = { type: "line", x0: now, x1: now, yref: "paper", y0: 0, y1: 1, line: { color: INK, width: 1.5, dash: "dot" } };
    layout.shapes = [...(layout.shapes ?? []), line];
  }
  return { traces, layout };
}

/** From a stop's closing time until its service begins, if that lateness is allowed. */
function overdue({ stop: { isExcused, arrive, wait, late } }) {
  return isExcused ? [arrive + wait - late, arrive + wait] : [0, 0];
}

/** Behind the last part of a route. */
function overtimeBands(routes) {
  return {
    type: "bar",
    orientation: "h",
    name: "Overtime",
    width: 0.92,
    y: routes.map((route) => route.key),
    base: routes.map((route) => finishOf(route) - route.overtime),
    x: routes.map((route) => route.overtime),
    marker: { color: "white", pattern: { shape: "/", fgcolor: FAINT, size: 6, solidity: 0.2 } },
    hovertext: routes.map((route) => `${literal(route.name)}: ${span(route.overtime)} overtime`),
    hoverinfo: "text",
  };
}

/** A tick at each arrival, so that a stop with no service time still shows; a diamond or a cross if it is late. */
function arrivalMarks(legs) {
  return {
    type: "scatter",
    mode: "markers",
    x: legs.map(({ stop }) => stop.arrive),
    y: legs.map(({ route }) => route.key),
    marker: {
      symbol: legs.map(({ stop }) => (stop.isExcused ? "diamond" : stop.late ? "x-thin" : "line-ns")),
      size: 9,
      color: INK,
      line: {
        color: legs.map(({ route, stop }) => (stop.isExcused ? "white" : stop.late ? ACCENT : route.colour)),
        width: legs.map(({ stop }) => (stop.late && !stop.isExcused ? 3 : 1)),
      },
    },
    hovertext: legs.map(({ route, stop }) => lineLabel(route, stop)),
    hoverinfo: "text",
  };
}

/** A depot's square as each further trip begins, so that a reload that takes no time still shows. */
function reloadMarks(legs) {
  return {
    type: "scatter",
    mode: "markers",
    x: legs.map(({ stop }) => stop.arrive + stop.wait),
    y: legs.map(({ route }) => route.key),
    marker: { symbol: "square", color: INK, size: 8 },
    hovertext: legs.map(({ route, stop }) => `Reloading at ${lineLabel(route, stop)}`),
    hoverinfo: "text",
  };
}

function isInDay(time) {
  return time !== null && report.day[0] <= time && time <= report.day[1];
}

function shiftMarks(routes) {
  const marks = routes.flatMap((route) =>
    (route.shift ?? []).map((time, k) => ({ route, time, symbol: k ? "triangle-left" : "triangle-right" })),
  ).filter(({ time }) => isInDay(time));
  return {
    type: "scatter",
    mode: "markers",
    x: marks.map(({ time }) => time),
    y: marks.map(({ route }) => route.key),
    marker: { symbol: marks.map(({ symbol }) => symbol), color: INK, size: 8 },
    hovertext: marks.map(({ route }) => `${literal(route.name)}: shift ${hours(route.shift)}`),
    hoverinfo: "text",
  };
}

function timelineHint(routes, now) {
  const lines = routes.flatMap((route) => route.lines);
  const loads = ({ kind, arrive, wait, leave }) => ["start", "load", "reload", "unload"].includes(kind) && leave > arrive + wait + 1e-3;
  const sentences = [
    `Thin is driving, thick is serving, ${lines.some(loads) ? "pale is loading, " : ""}grey is waiting.`,
    lines.some(({ kind }) => kind === "break") && "Hollow is a break.",
    lines.some(({ kind }) => kind === "reload") && "A square is a reload.",
    lines.some(({ isExcused }) => isExcused) && "A diamond is a late stop, and the line above it runs from when it closed.",
    routes.some((route) => route.overtime) && "Hatched is overtime.",
    routes.some((route) => route.shift?.some(isInDay)) && "Arrows bound a shift.",
    isInDay(now) && "What lies left of the dotted line was over when the plan was made.",
    report.periods.length > 1 && `The darker the band, the slower the traffic${report.trafficDiffers ? " that most vehicles meet" : ""}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

function clockTicks() {
  if (!report.hasClock) return {};
  const [start, end] = report.day;
  const least = (end - start) / (IS_NARROW ? 5 : 12);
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
  const roomy = report.periods.filter(({ start, end }) => end - start > (report.day[1] - report.day[0]) / (IS_NARROW ? 3.5 : 15));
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

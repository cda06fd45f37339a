// @ts-check
// What each vehicle does when. Every bar is an element, placed in percent, so it fits any screen and any paper.

const CLOCK_STEPS = [1, 5, 10, 15, 30, 60, 120, 180, 360];
const DOINGS = { start: "loading", load: "loading", reload: "loading", unload: "unloading", break: "resting", stop: "serving" };

class Timeline {
  /**
   * `headOf` gives what stands before a route's lane. `onStop` gets the node of a stop that is clicked.
   * @param {HTMLElement} container
   * @param {{headOf: (route: any) => any[], onStop: (node: number) => void}} hooks
   */
  constructor(container, { headOf, onStop }) {
    this.container = container;
    this.headOf = headOf;
    this.zoom = 1;
    /** @type {WeakMap<Element, {route: any, line: any}>} */
    this.subjects = new WeakMap();
    this.tip = document.body.appendChild(element("div", [], { className: "tip", id: "timeline-tip", hidden: true }));
    container.classList.add("timeline");
    container.addEventListener("pointerover", (event) => this.point(event.buttons ? null : event.target));
    container.addEventListener("pointerleave", () => this.point(null));
    container.addEventListener("click", ({ target }) => {
      const { line } = this.subjects.get(/** @type {Element} */ (target)) ?? {};
      if (line?.kind === "stop") onStop(line.node);
    });
  }

  /** With `inDetail`, each stop also has a lane of its own, with its windows. */
  show(routes, now, inDetail = false) {
    this.windows = element("div");
    const backdrop = element("div", [...trafficBands(), ...clockTicks().map((time) => bar("grid", time, time)), this.windows], { className: "backdrop" });
    if (isInDay(now)) backdrop.append(bar("past", report.day[0], now));
    const lanes = routes.flatMap((route) => [this.lane(route), ...(inDetail ? linesOf(route, "stop").map((line) => this.stopLane(route, line)) : [])]);
    const sheet = element("div", [backdrop, timeAxis(), ...lanes], { className: "sheet" });
    sheet.style.width = `${100 * this.zoom}%`;
    this.container.classList.toggle("dense", routes.length > 12);
    this.point(null);
    refill(this.container, [sheet]);
  }

  /** Single out a stop, and shade the times at which it is open. */
  mark(node) {
    for (const old of this.container.querySelectorAll(".marked")) old.classList.remove("marked");
    this.container.querySelector(`[data-node="${node}"]`)?.classList.add("marked");
    this.windows.replaceChildren(...(report.windows[node] ?? []).map(windowBar));
  }

  point(target) {
    const subject = target && this.subjects.get(target);
    this.tip.hidden = !subject;
    if (!subject) return;
    this.tip.replaceChildren(tipOf({ ...subject.line, route: subject.route }));
    const box = target.getBoundingClientRect();
    const [width, height] = [this.tip.offsetWidth, this.tip.offsetHeight];
    this.tip.style.left = `${Math.max(4, Math.min(box.left + (box.width - width) / 2, innerWidth - width - 4))}px`;
    this.tip.style.top = `${box.top > height + 14 ? box.top - height - 10 : box.bottom + 10}px`;
  }

  lane(route) {
    const overtime = route.overtime ? [bar("overtime", finishOf(route) - route.overtime, finishOf(route))] : [];
    const shift = (route.shift ?? []).map((time, k) => isInDay(time) && bar(k ? "shift-end" : "shift-start", time, time));
    const bars = route.lines.flatMap((line, k) => this.barsOf(route, line, k ? route.lines[k - 1].leave : line.arrive));
    const lane = laneWith(this.headOf(route), [...overtime, ...shift, ...bars]);
    lane.dataset.number = route.number;
    lane.style.setProperty("--colour", route.colour);
    return lane;
  }

  stopLane(route, line) {
    const slack = slackOf(line);
    const spare = slack !== null && element("small", [`${amount(report.hasClock ? Math.round(slack) : slack)}${report.hasClock ? " min" : ""} to spare`]);
    const lane = laneWith([element("span", [shortened(line.name)], { className: "label" }), spare], [...line.windows.map(windowBar), line.risk && bar("expected", line.risk.range[0], line.risk.range[1]), ...this.barsOf(route, line, line.arrive)]);
    lane.classList.add("of-stop");
    lane.style.setProperty("--colour", route.colour);
    return lane;
  }

  /** The drive to a line of the schedule, the wait, and what is done there. A stop shows even if it takes no time. */
  barsOf(route, line, left) {
    const begins = line.arrive + line.wait;
    const lasting = (kind, from, to) => to > from + 1e-3 && bar(kind, from, to);
    const main = line.kind === "stop" || line.kind === "reload" || line.late ? bar(DOINGS[line.kind] ?? "serving", begins, line.leave) : lasting(DOINGS[line.kind], begins, line.leave);
    if (main) main.classList.add(line.isExcused ? "excused" : line.late ? "late" : `at-${line.kind}`);
    if (main && line.risk?.isAtRisk && !line.late) main.classList.add("at-risk");
    if (main && line.kind === "stop") main.dataset.node = line.node;
    const bars = [lasting("driving", left, line.arrive), lasting("waiting", line.arrive, begins), line.isExcused && bar("overdue", begins - line.late, begins), main].filter(Boolean);
    for (const each of bars) this.subjects.set(each, { route, line });
    return bars;
  }
}

function laneWith(head, bars) {
  return element("div", [element("div", head, { className: "head" }), element("div", bars, { className: "track" })], { className: "lane" });
}

/** What lies outside the day is cut off. */
function bar(kind, from, to, children = []) {
  const [start, end] = report.day;
  const [left, right] = [from, to].map((time) => (100 * (Math.min(Math.max(time, start), end) - start)) / (end - start));
  const node = element("div", children, { className: kind });
  node.style.cssText = `left:${left.toFixed(3)}%;width:${(right - left).toFixed(3)}%`;
  Object.assign(node.dataset, { from, to });
  return node;
}

function windowBar([opens, closes]) {
  return bar("window", opens ?? -Infinity, closes ?? Infinity);
}

function timeAxis() {
  const isRoomy = ({ start, end }) => end - start > (report.day[1] - report.day[0]) / (IS_NARROW ? 3 : 14);
  const speeds = report.periods.length > 1 ? report.periods.filter(isRoomy) : [];
  const axis = laneWith([], [
    ...speeds.map(({ start, end, speed }) => bar("speed", start, end, [`${Math.round(100 * speed)}% speed`])),
    ...clockTicks().map((time) => bar("tick", time, time, [element("span", [moment(time)])])),
  ]);
  axis.classList.add("axis");
  return axis;
}

function isInDay(time) {
  return time !== null && report.day[0] <= time && time <= report.day[1];
}

/** Round times that lie within the day. */
function clockTicks() {
  const [start, end] = report.day;
  const least = (end - start) / (IS_NARROW ? 4 : 12);
  const decade = 10 ** Math.floor(Math.log10(least));
  const steps = report.hasClock ? CLOCK_STEPS : [1, 2, 5, 10].map((step) => step * decade);
  const step = steps.find((size) => size >= least) ?? 720 * Math.ceil(least / 720);
  return Array.from({ length: 14 }, (_, k) => (Math.ceil(start / step) + k) * step).filter((time) => time < end - least / 4);
}

function trafficBands() {
  return (report.periods.length > 1 ? report.periods : []).map(({ start, end, speed }) => {
    const band = bar("traffic", start, end);
    band.style.opacity = (0.4 * (1 - speed)).toFixed(3);
    return band;
  });
}

function timelineHint(routes, now, inDetail) {
  const lines = routes.flatMap((route) => route.lines);
  const loads = ({ kind, arrive, wait, leave }) => ["start", "load", "reload", "unload"].includes(kind) && leave > arrive + wait + 1e-3;
  const sentences = [
    `Thin is driving, thick is serving, ${lines.some(loads) ? "pale is loading, " : ""}grey is waiting.`,
    lines.some(({ kind }) => kind === "break") && "Hollow is a break.",
    lines.some(({ isExcused }) => isExcused) && "A dark rim is a late stop, and the line above it runs from when it closed.",
    lines.some(({ risk, late }) => risk?.isAtRisk && !late) && "An amber flag marks a stop that is late on more than one day in ten.",
    inDetail && lines.some(({ risk }) => risk) && "The line under a stop spans the times at which it begins on nine days of ten.",
    routes.some((route) => route.overtime) && "Hatched is overtime.",
    routes.some((route) => route.shift?.some(isInDay)) && "Brackets bound a shift.",
    isInDay(now) && "What lies left of the dotted line was over when the plan was made.",
    report.periods.length > 1 && `The darker the band, the slower the traffic${report.trafficDiffers ? " that most vehicles meet" : ""}.`,
    lines.some((line) => slackOf(line) !== null) && (inDetail ? "Green is when a stop is open." : "Choose a vehicle for the windows of its stops."),
  ];
  return sentences.filter(Boolean).join(" ");
}

// @ts-check
// The timeline as the board has it: a lane for every vehicle, with its lock, and the stops that have no route.

const MOST_CHIPS = 40;
const LEAST_NUMBERED_PX = 14;

/** Each vehicle's route. One that does not drive has no lines. */
function lanesOf() {
  return board.view.plan.fleet.map((vehicle) => ({ lines: [], path: [], ...report.vehicles[vehicle.number], ...routeNumbered(vehicle.number), ...vehicle }));
}

function routeNumbered(number) {
  return board.routes.find((route) => route.number === number);
}

function laneNamed(name) {
  return lanesOf().find((lane) => lane.name === name);
}

/** The lane that serves a node, if any. */
function laneServing(node) {
  return lanesOf().find((lane) => linesOf(lane, "stop").some((line) => line.node === node));
}

function isLocked(lane) {
  return board.view.locks.includes(lane.name);
}

/** The share of its capacity that a vehicle needs at its fullest; null if it has none. */
function fullness({ lines, capacities = [] }) {
  const shares = capacities.flatMap((size, d) => (size ? lines.map(({ loads }) => loads[d] / size) : []));
  return shares.length ? Math.max(...shares) : null;
}

function laneHead(lane) {
  const [share, count] = [fullness(lane), linesOf(lane, "stop").length];
  const onclick = () => chooseVehicle(board.vehicle === lane.name ? "" : lane.name);
  const name = element("button", [badgeOf(lane), element("span", [shortened(lane.name, 16)], { className: "label" })], { className: "driver", title: lane.name, onclick });
  const facts = lane.isBroken ? "out of service" : count ? `${count}${share === null ? "" : ` · ${Math.round(100 * share)}%`}` : "idle";
  const isAtFault = board.view.plan.violations.some(({ vehicle }) => vehicle === lane.number - 1);
  const title = count ? `${counted(count, "stop")}${share === null ? "" : `, ${Math.round(100 * share)}% full at most`}` : "";
  return [keyed(`lane ${lane.name}`, name), element("small", [facts], { className: isAtFault ? "bad" : "", title }), lockButton(lane)];
}

function lockButton(lane) {
  const locked = isLocked(lane);
  const shackle = shape("path", { d: `M5 7V5a3 3 0 0 1 6 0${locked ? "v2" : ""}`, fill: "none", stroke: "currentColor", "stroke-width": 1.6, transform: locked ? "" : "translate(0 -1.5)" });
  const icon = shape("svg", { width: 16, height: 16, viewBox: "0 0 16 16" }, [shackle, shape("rect", { x: 3, y: 7, width: 10, height: 7.5, rx: 1.5, fill: "currentColor" })]);
  const label = `Lock the route of ${lane.name}`;
  const onclick = () => ask("PUT", "board/locks", { vehicle: lane.name, is_locked: !locked });
  return keyed(label, element("button", [icon], { className: "lock", ariaLabel: label, title: label, ariaPressed: String(locked), disabled: !isEditable(), onclick }));
}

function showLanes() {
  const lanes = lanesOf();
  timeline.show(lanes, board.view.plan.now);
  const pixelsPerUnit = byId("timeline").querySelector(".track").clientWidth / (report.day[1] - report.day[0]);
  byId("timeline").querySelectorAll(".lane[data-number]").forEach((node, k) => {
    node.classList.toggle("locked", isLocked(lanes[k]));
    node.classList.toggle("broken", lanes[k].isBroken);
    node.querySelectorAll("[data-node]").forEach((stop, place) => {
      if ((stop.dataset.to - stop.dataset.from) * pixelsPerUnit >= LEAST_NUMBERED_PX) stop.append(element("span", [place + 1]));
    });
  });
  showUnplanned();
}

/** The stops that are still wanted and have no route, each with its reason. */
function unplannedStops() {
  return board.view.plan.omissions.filter(([, kind, reason]) => kind !== "alternative" && reason !== "cancelled");
}

function showUnplanned() {
  const stops = unplannedStops();
  const chips = stops.slice(0, MOST_CHIPS).map(([node]) => {
    const chip = button(shortened(report.names[node]), () => chooseStop(node));
    chip.dataset.node = node;
    return chip;
  });
  const lead = stops.length ? `Not planned (${stops.length})` : "Every stop is planned. Drag one here to take it off its route.";
  refill(byId("unplanned"), [element("span", [lead], { className: "faint" }), ...chips, stops.length > MOST_CHIPS && "…"]);
}

/** Show on the timeline which stop and which vehicle are chosen. */
function markLanes(node) {
  timeline.mark(node);
  const number = laneNamed(board.vehicle)?.number;
  for (const lane of byId("timeline").querySelectorAll(".lane[data-number]")) lane.classList.toggle("chosen", Number(lane.dataset.number) === number);
  for (const chip of byId("unplanned").querySelectorAll("button")) chip.ariaPressed = String(Number(chip.dataset.node) === node);
}

function zoomLanes(factor) {
  timeline.zoom = Math.min(Math.max(timeline.zoom * factor, 1), 8);
  showLanes();
  markLanes(chosenNode());
  byId("timeline").querySelector(".marked")?.scrollIntoView({ block: "nearest", inline: "center" });
}

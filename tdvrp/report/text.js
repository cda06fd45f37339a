"use strict";
// The report's data, and how its figures and names are put into words.

const DAY = 24 * 60;
/** @type {any} */
let report;
let DELIVERIES, PICKUPS, ROAD_LINES;

/** The board calls this again whenever its day or its plan changes. */
function useReport(data) {
  report = data;
  DELIVERIES = new Map(report.shipments);
  PICKUPS = new Map(report.shipments.map(([pickup, delivery]) => [delivery, pickup]));
  ROAD_LINES = (report.roads?.lines ?? []).map(pointsOf);
}

/** A plan's routes, each with its vehicle's particulars, its colour, its lines, and as `path` those that are no breaks. */
function routesOf(plan) {
  return plan.routes.map(({ rows, breaks, excused, remarks, ...route }, k) => {
    const rests = breaks.values();
    const lines = rows.map(([kind, node, arrive, wait, leave, late, ...loads], place) => ({
      ...{ kind, arrive, wait, leave, late, loads, isExcused: excused.includes(place), remarks: remarks[place] ?? [] },
      risk: kind === "stop" ? plan.risks?.stops[node] : undefined,
      ...(kind === "break" ? rests.next().value : placeOf(node)),
    }));
    const path = lines.filter((line) => line.kind !== "break");
    return { colour: report.colours[k], ...route, ...report.vehicles[route.number], overtimeRisk: plan.risks?.overtime[route.number], lines, path };
  });
}

function placeOf(node) {
  return { node, name: report.names[node], windows: report.windows[node], point: report.map.points[node] };
}

function linesOf(route, kind) {
  return route.lines.filter((line) => line.kind === kind);
}

/** When a vehicle's day is over. */
function finishOf({ lines }) {
  return lines.at(-1).kind === "end" ? lines.at(-1).arrive : lines.at(-1).leave;
}

/** How one end of a shipment names the other; nothing for any other node. */
function partnerOf(node) {
  if (DELIVERIES.has(node)) return `for ${report.names[DELIVERIES.get(node)]}`;
  return PICKUPS.has(node) ? `from ${report.names[PICKUPS.get(node)]}` : "";
}

function releaseOf(node) {
  return report.releases?.[node] === undefined ? "" : moment(report.releases[node]);
}

/** What a node gets and what it hands over, each null if nothing. */
function goodsOf(node) {
  const [delivery = null, pickup = null] = (report.goods[node] ?? []).map((row) => (row.some(Boolean) ? row : null));
  return { delivery, pickup };
}

const NUMBERS = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });

function amount(value) {
  return (Math.abs(value) < 0.1 && Math.abs(value) >= 1e-6 ? SMALL : NUMBERS).format(value + 0);
}

function showLoad(value, d) {
  return amount(value) + (amount(value) === "1" ? report.singularSuffixes : report.loadSuffixes)[d];
}

function amounts(values) {
  return values ? values.map(showLoad).join(" / ") : "";
}

function counted(count, noun) {
  return `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** The middle goes, since long names often differ only at their ends. */
function shortened(text, length = 24) {
  const [letters, tail] = [[...text], Math.floor(length / 3)];
  return letters.length > length ? `${letters.slice(0, length - 1 - tail).join("")}…${letters.slice(-tail).join("")}` : text;
}

/** As `Instance.show_time` has it. */
function moment(time) {
  if (!report.hasClock) return amount(time);
  const midnight = DAY * Math.floor((report.horizon[0] ?? 0) / DAY);
  const [start, end] = [(report.horizon[0] ?? -Infinity) - midnight, (report.horizon[1] ?? Infinity) - midnight];
  const exact = time - midnight;
  const minutes = Math.abs(exact % 1) === 0.5 ? 2 * Math.round(exact / 2) : Math.round(exact); // Halves go to even.
  const days = minutes === DAY && end === DAY ? 0 : Math.floor(minutes / DAY);
  const ofDay = minutes - DAY * days;
  const isPlain = !days || (end > DAY && start <= minutes && minutes < start + DAY);
  const digits = [Math.floor(ofDay / 60), ofDay % 60].map((part) => String(part).padStart(2, "0")).join(":");
  return isPlain ? digits : `${digits} ${days > 0 ? "+" : ""}${days}d`;
}

/** In whole minutes, of which there is at least one. */
function span(time) {
  return report.hasClock ? `${amount(Math.max(Math.round(time), 1))} min` : amount(time);
}

function hours([opens, closes]) {
  return closes === null ? `from ${moment(opens)}` : `${moment(opens)} to ${moment(closes)}`;
}

function openingHours({ windows }, separator = ", ") {
  return windows.map(hours).join(separator);
}

/** Plotly reads tags and entities in every label, so text from the user passes through here first. */
function literal(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** How much later a stop could begin and still be in its window; null if it has none that closes, or is late. */
function slackOf({ kind, windows, arrive, wait, late }) {
  const [, closes = null] = windows.find(([, end]) => end === null || end >= arrive + wait - 1e-3) ?? [];
  return kind === "stop" && !late && closes !== null ? Math.max(closes - arrive - wait, 0) : null;
}

function factsOf(route, line) {
  const [open, partner, release] = [openingHours(line), partnerOf(line.node), releaseOf(line.node)];
  const { delivery, pickup } = goodsOf(line.node);
  const coming = { start: route.lines[1]?.kind === "load" ? "starts" : "loads from", break: "halts" }[line.kind] ?? "arrives";
  const sentences = [
    `${route.name}: ${coming} ${moment(line.arrive)}, leaves ${moment(line.leave)}`,
    open && `${line.kind === "break" ? "to begin" : "open"} ${open}`,
    slackOf(line) >= 1 && `${span(slackOf(line))} to spare`,
    line.risk && open && `on time on ${line.risk.text} of days`,
    line.risk && `to be expected from ${hours(line.risk.range)}`,
    release && `goods released ${release}`,
    line.wait && `waits ${span(line.wait)}`,
    line.late && `${span(line.late)} late${line.isExcused ? ", as allowed" : ""}`,
    delivery && `delivers ${amounts(delivery)}`,
    pickup && `picks up ${amounts(pickup)}`,
    partner && `a shipment ${partner}`,
    ...line.remarks,
    `${amounts(line.loads)} ${report.hasPickups || line.kind !== "stop" ? "" : "left "}on board`,
  ];
  return sentences.filter(Boolean);
}

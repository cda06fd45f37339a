"use strict";
// The report's data, and how its figures and names are put into words.

const report = JSON.parse(document.getElementById("data").textContent);

/** A plan's routes, each with its vehicle's particulars, its colour and its lines: a start, stops and an end. */
function routesOf(plan) {
  return plan.routes.map(({ rows, ...route }, k) => ({
    ...route,
    ...report.vehicles[route.number],
    key: `Vehicle ${route.number}`,
    colour: report.colours[k],
    stops: rows.map(([kind, node, arrive, wait, leave, late, ...loads]) => ({ kind, node, arrive, wait, leave, late, loads })),
  }));
}

function visitsOf(route) {
  return route.stops.filter((stop) => stop.kind === "stop");
}

/** What a node gets and what it hands over, each null if nothing. Only a day with pickups tells. */
function goodsOf(node) {
  const [delivery = null, pickup = null] = (report.goods?.[node] ?? []).map((row) => (row.some(Boolean) ? row : null));
  return { delivery, pickup };
}

const NUMBERS = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

function amount(value) {
  return NUMBERS.format(value + 0);
}

function amounts(values) {
  return values ? values.map(amount).join(" / ") : "";
}

function counted(count, noun) {
  return `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

function shortened(text, length = 24) {
  const letters = [...text];
  return letters.length > length ? `${letters.slice(0, length - 1).join("")}…` : text;
}

function moment(time) {
  if (!report.hasClock) return amount(time);
  const minutes = Math.round(time);
  const hours = Math.floor(minutes / 60);
  return [hours, minutes - 60 * hours].map((part) => String(part).padStart(2, "0")).join(":");
}

function span(time) {
  return report.hasClock ? `${amount(time < 1 ? time : Math.round(time))} min` : amount(time);
}

function hours([opens, closes]) {
  return closes === null ? `from ${moment(opens)}` : `${moment(opens)} to ${moment(closes)}`;
}

function openingHours(node, separator = ", ") {
  return report.windows[node].map(hours).join(separator);
}

/** Plotly reads tags and entities in every label, so text from the user passes through here first. */
function literal(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function stopLabel(route, stop) {
  const open = openingHours(stop.node);
  const { delivery, pickup } = goodsOf(stop.node);
  const lines = [
    `<b>${literal(report.names[stop.node])}</b>`,
    `${literal(route.name)}: ${stop.kind === "start" ? "loads from" : "arrives"} ${moment(stop.arrive)}, leaves ${moment(stop.leave)}`,
    open && `open ${open}`,
    stop.wait && `waits ${span(stop.wait)}`,
    stop.late && `${span(stop.late)} late`,
    delivery && `delivers ${amounts(delivery)}`,
    pickup && `picks up ${amounts(pickup)}`,
    `${amounts(stop.loads)} ${report.goods ? "" : "left "}on board`,
  ];
  return lines.filter(Boolean).join("<br>");
}

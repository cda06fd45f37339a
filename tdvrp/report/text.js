"use strict";
// The report's data, and how its figures and names are put into words.

const report = JSON.parse(document.getElementById("data").textContent);

/** A plan's routes, each with its name, its colour and its stops from the depot back to the depot. */
function routesOf(plan) {
  return plan.routes.map((rows, k) => ({
    name: `Vehicle ${k + 1}`,
    colour: report.colours[k],
    stops: rows.map(([node, arrive, wait, leave, late, load]) => ({ node, arrive, wait, leave, late, load })),
  }));
}

const NUMBERS = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

function amount(value) {
  return NUMBERS.format(value + 0);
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

function openingHours(node) {
  const [opens, closes] = report.windows[node] ?? [];
  if (opens === undefined) return "";
  return closes === null ? `from ${moment(opens)}` : `${moment(opens)} to ${moment(closes)}`;
}

/** Plotly reads tags and entities in every label, so text from the user passes through here first. */
function literal(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function stopLabel(route, stop) {
  const hours = openingHours(stop.node);
  const lines = [
    `<b>${literal(report.names[stop.node])}</b>`,
    `${route.name}: arrives ${moment(stop.arrive)}, leaves ${moment(stop.leave)}`,
    hours && `open ${hours}`,
    stop.wait && `waits ${span(stop.wait)}`,
    stop.late && `${span(stop.late)} late`,
    `${amount(stop.load)} left on board`,
  ];
  return lines.filter(Boolean).join("<br>");
}

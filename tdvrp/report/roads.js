// The roads on the map: the line of each leg, the streets beneath, and OpenStreetMap's credit.

const KM_PER_DEGREE = 111.2;

/** A line comes as whole steps east and north, from the first node. */
function pointsOf(steps) {
  const points = [report.map.points[0]];
  for (let k = 0; k < steps.length; k += 2) points.push(points.at(-1).map((value, axis) => value + report.roads.step * steps[k + axis]));
  return points.slice(1);
}

/** A route's legs. One on roads ends where each of its places meets the road; any other is straight. */
function legsOf({ path, lineNumbers }) {
  return path.slice(1).map((next, k) => ({
    ends: [path[k].point, next.point],
    line: ROAD_LINES[lineNumbers?.[k]] ?? [path[k].point, next.point],
    onRoads: Number.isInteger(lineNumbers?.[k]),
    leavesDepot: path[k].kind !== "stop",
    joinsStops: path[k].kind === "stop" && next.kind === "stop",
  }));
}

/** All that the routes pass through. */
function extentOf(routes) {
  return routes.flatMap((route) => [...route.path.slice(0, 1).map(({ point }) => point), ...legsOf(route).flatMap(({ ends, line }) => [...ends, ...line])]);
}

/** The streets are too many to draw afresh, so they are drawn once and moved as a whole. */
class Streets {
  constructor(svg) {
    const layers = (report.roads?.streets ?? []).map(({ kind, pen: [stroke, width], lines }) =>
      outlines(lines.map(([x, y, ...steps]) => `M${x},${y}l${steps}`), { class: kind, stroke, style: `--width: ${width}px`, fill: kind === "water" ? stroke : "none" }),
    );
    this.group = shape("g", { class: "streets" }, layers);
    svg.append(this.group);
    if (layers.length) svg.style.background = report.roads.land;
  }

  follow(view) {
    if (!report.roads) return;
    const [[x, y], scale] = [view.projection()(report.map.points[0]), view.scale * report.roads.step];
    this.group.setAttribute("transform", `matrix(${scale} 0 0 ${-scale * view.aspect} ${x} ${y})`);
    this.group.style.setProperty("--closeness", Math.min(Math.max(5 * pixelsPerMetre(view), 1), 4));
  }
}

function pixelsPerMetre({ scale, aspect }) {
  return (scale * aspect) / (1000 * KM_PER_DEGREE);
}

/** The credit lies in the lower corner, and no name may lie under it. */
function showCredit(room) {
  const credit = Object.assign(byId("map-credit"), { hidden: !report.roads, textContent: report.roads?.credit ?? "" });
  if (report.roads) room.take(room.size, [2 * credit.offsetWidth, 2 * credit.offsetHeight]);
}

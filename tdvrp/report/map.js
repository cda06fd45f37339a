// The map of a plan. It is drawn afresh for each view, so that marks keep their size and names find room.

const MOST_NAMES_IN_VIEW = 400;
const MOST_NUMBERS = 40;
const LANES = 3;
const ARROW_SPACING = 160;
const REACH = 22;
const MOST_IN_TIP = 3;
const UNSERVED = {
  missing: { title: "Not served", symbol: "cross", stroke: ACCENT, "stroke-width": 3 },
  "left out": { title: "Left out", symbol: "cross", stroke: FAINT, "stroke-width": 1.5 },
  unplanned: { title: "Not planned", symbol: "dot", stroke: "#2a6fbb", "stroke-width": 2 },
  alternative: { title: "Alternatives", symbol: "dot", stroke: FAINT, "stroke-width": 1.2 },
};

class RouteMap {
  /**
   * It fills the element `map`. `onRoute` gets the route that is shown alone, or null. `onTap` gets the mark that is clicked, if any,
   * and the point. With `drawsNextFrame`, several changes in a row are drawn once.
   */
  constructor({ onRoute = () => {}, onTap = () => {}, drawsNextFrame = false }) {
    const button = (id, text, ariaLabel, onclick) => element("button", [text], { id, ariaLabel, onclick });
    const buttons = [
      button("zoom-in", "+", "Zoom in", () => this.view.move(2)),
      button("zoom-out", "−", "Zoom out", () => this.view.move(0.5)),
      button("zoom-reset", "All", "Show all", () => this.single(null)),
    ];
    this.svg = shape("svg", { id: "map-picture", role: "img", "aria-label": "Map of the routes" });
    byId("map").replaceChildren(
      this.svg,
      element("div", buttons, { id: "map-buttons" }),
      element("div", [], { id: "map-credit", hidden: true }),
      element("div", [], { id: "map-tip", className: "tip", hidden: true }),
    );
    this.streets = new Streets(this.svg);
    this.plan = this.svg.appendChild(shape("g", {}));
    Object.assign(this, { onRoute, drawsNextFrame, hidden: new Set(["Alternatives", "Shipments"]), alone: null, marked: null, inView: [] });
    this.view = new Viewport(this.svg, report.map.points, report.map.aspect, {
      onMove: () => this.draw(),
      onPoint: (pixel) => this.point(pixel),
      onTap: (pixel) => onTap(this.point(pixel), this.view.pointAt(pixel)),
    });
  }

  /** A vehicle that is shown alone stays so, if it still drives. */
  show(routes, omissions) {
    const isFirst = !this.routes;
    this.routes = routes;
    this.unserved = omissions.map(([node, kind, reason]) => ({ ...placeOf(node), kind, reason }));
    this.alone = routes.find(({ number }) => number === this.alone?.number) ?? null;
    if (report.roads && isFirst) this.single(null);
    else this.refresh();
  }

  /** Fill the map with one route; with null, with the whole plan. */
  single(route) {
    this.alone = route;
    this.view.fit(route ? extentOf([route]) : [...report.map.points, ...extentOf(this.routes)]);
    this.refresh();
    this.onRoute(route);
  }

  /** Ring a node, and bring it into view; null for none. */
  mark(node) {
    this.marked = node;
    if (node !== null) {
      const isHidden = this.alone && !this.alone.path.some((line) => line.node === node);
      if (isHidden) this.single(null);
      const pixel = this.view.projection()(report.map.points[node]);
      if (!new Room(this.view.size).holds(pixel, [40, 40])) this.view.move(1, pixel, this.view.size.map((length) => length / 2));
    }
    this.view.moved();
  }

  toggle(layer) {
    if (!this.hidden.delete(layer)) this.hidden.add(layer);
    this.refresh();
  }

  refresh() {
    if (byId("map-key")) refill(byId("map-key"), this.key());
    this.point(null);
    if (this.drawsNextFrame) this.view.moved();
    else this.draw();
  }

  /** A button that shows each vehicle alone, and one that hides or shows each other layer. */
  key() {
    const button = (children, ariaPressed, onclick) => element("button", children, { ariaPressed, onclick });
    const layers = Object.entries(UNSERVED).filter(([kind]) => this.unserved.some((place) => place.kind === kind));
    const titles = [...layers.map(([, { title }]) => title), ...(report.shipments.length ? ["Shipments"] : [])];
    return [
      ...this.routes.map((route) =>
        button([badgeOf(route), shortened(route.name)], this.alone === route, () => this.single(this.alone === route ? null : route)),
      ),
      ...titles.map((title) => button([title], !this.hidden.has(title), () => this.toggle(title))),
    ].map((each, k) => keyed(k, each));
  }

  /** What is in view and can be pointed at, in the order in which names get room. */
  marks(room, pixelOf) {
    const visits = (route) => [...linesOf(route, "stop").map((line, k) => ({ ...line, order: k + 1 })), ...linesOf(route, "break")];
    return [
      ...report.depots.map((node) => ({ ...placeOf(node), kind: "depot" })),
      ...this.unserved.filter(({ kind }) => !this.hidden.has(UNSERVED[kind].title)),
      ...(this.alone ? [this.alone] : this.routes).flatMap((route) => visits(route).map((line) => ({ ...line, route }))),
    ].map((mark) => ({ ...mark, pixel: pixelOf(mark.point) })).filter(({ pixel }) => room.holds(pixel));
  }

  draw() {
    if (!this.svg.isConnected || !this.routes) return;
    const [room, pixelOf] = [new Room(this.view.size), this.view.projection()];
    const marks = (this.inView = this.marks(room, pixelOf));
    const radius = Math.max(2, Math.min(5.5, 0.075 * Math.sqrt((room.size[0] * room.size[1]) / (marks.length + 1))));
    const shown = this.alone ? [this.alone] : this.routes;
    const others = this.routes.filter((route) => !shown.includes(route));
    const pixelsOf = (kind) => marks.filter((mark) => mark.kind === kind).map(({ pixel }) => pixel);
    const links = this.hidden.has("Shipments") ? [] : report.shipments.map((pair) => polyline(pair.map((node) => pixelOf(report.map.points[node]))));
    room.take([room.size[0] - 26, 62], [52, 124]); // The buttons lie there.
    showCredit(room);
    for (const { pixel, kind } of marks) room.take(pixel, kind === "depot" ? [12, 12] : [radius, radius]);
    const rooms = shown.length > MOST_NUMBERS ? [room] : [room, new Room(room.size)]; // In the second, a number may cover stops.
    const legs = new Map(this.routes.map((route) => [route, drawnLegs(route, pixelOf, laneOf(route, shown, this.view))]));
    this.streets.follow(this.view);
    this.plan.replaceChildren(
      shape("g", { opacity: 0.12 }, others.map((route) => routeShape(route, legs.get(route), pixelOf, radius, 1))),
      outlines(links, { class: "shipments", stroke: FAINT }),
      ...shown.map((route) => routeShape(route, legs.get(route), pixelOf, radius, shown.length > 12 ? 0.35 : 0.75)),
      ...Object.entries(UNSERVED).map(([kind, { title, symbol, ...pen }]) =>
        outlines(pixelsOf(kind).map((pixel) => SYMBOLS[symbol](pixel, kind === "missing" ? 5 : radius - 0.5)), { class: kind, fill: "none", ...pen }),
      ),
      outlines(pixelsOf("depot").map((pixel) => SYMBOLS.square(pixel, 7)), { class: "depots", fill: INK, stroke: "white" }),
      outlines(this.marked === null ? [] : [SYMBOLS.dot(pixelOf(report.map.points[this.marked]), 12)], { class: "marked", fill: "none", stroke: INK, "stroke-width": 2.5 }),
      scaleBar(this.view, room),
      ...marks.filter(({ node }) => node === this.marked).slice(0, 1).flatMap((mark) => nameOf(mark, new Room(room.size), 12, this.alone, room)),
      ...shown.flatMap((route) => numberOn(route, legs.get(route), pixelOf, rooms)),
      ...(marks.length > MOST_NAMES_IN_VIEW ? marks.filter(({ kind }) => kind === "depot") : marks).flatMap((mark) => (mark.label ? [] : nameOf(mark, room, radius, this.alone))),
    );
  }

  /** Tell of the mark whose name is at a pixel or else of the nearest, and of any others at its place. Returns that mark. */
  point(pixel) {
    const isNamed = ({ label }) => label && [0, 1].every((axis) => Math.abs(pixel[axis] - label.centre[axis]) <= label.extent[axis] / 2 + 1);
    const near = pixel ? this.inView.filter((mark) => apart(mark.pixel, pixel) < REACH).sort((a, b) => apart(a.pixel, pixel) - apart(b.pixel, pixel)) : [];
    const nearest = pixel && ((near[0] && apart(near[0].pixel, pixel) < 6 ? near[0] : this.inView.find(isNamed)) ?? near[0]);
    const tip = Object.assign(byId("map-tip"), { hidden: !nearest });
    if (!nearest) return undefined;
    const here = [nearest, ...this.inView.filter((mark) => mark !== nearest && apart(mark.pixel, nearest.pixel) < 1)];
    const others = here.slice(MOST_IN_TIP).map(({ name }) => shortened(name));
    const more = others.length > 0 && element("em", [`and ${others.length} more here: ${others.slice(0, 5).join(", ")}${others.length > 5 ? ", …" : ""}`]);
    refill(tip, [...here.slice(0, MOST_IN_TIP).map(tipOf), more]);
    const [[x, y], [width, height]] = [nearest.pixel, this.view.size];
    tip.style.left = `${Math.max(0, Math.min(x - tip.offsetWidth / 2, width - tip.offsetWidth))}px`;
    tip.style.top = `${y < height / 2 ? y + 14 : y - 14 - tip.offsetHeight}px`;
    return nearest;
  }
}

/** Pixels to the right of the road's middle. Close up, a way back and a few vehicles on one road lie apart. */
function laneOf(route, shown, view) {
  const lane = Math.max(shown.indexOf(route), 0) % LANES;
  return (0.7 + lane) * Math.min(3 * pixelsPerMetre(view), 2.2);
}

function drawnLegs(route, pixelOf, lane) {
  return legsOf(route).map(({ line, ends, ...leg }) => {
    const pixels = leg.onRoads ? keptRight(line.map(pixelOf), lane) : line.map(pixelOf);
    const approaches = leg.onRoads ? [[pixelOf(ends[0]), pixels[0]], [pixelOf(ends[1]), pixels.at(-1)]] : [];
    return { ...leg, pixels, approaches, length: lengthOf(pixels) };
  });
}

/** Past the middle, so that those of a way there and back lie apart. A long way by road has several. */
function arrowsOn({ pixels, length, onRoads }, radius) {
  const count = length <= 5 * radius + 6 ? 0 : onRoads ? Math.min(Math.ceil(length / ARROW_SPACING), 20) : 1;
  return Array.from({ length: count }, (_, k) => arrowhead(pixels, ((k + 0.62) * length) / count, 0.6 * radius + 2.2));
}

/** Legs to and from a depot are faint, since they would hide the rest. A dark rim is an open end. */
function routeShape(route, legs, pixelOf, radius, faintness) {
  const [trips, ways] = [legs.filter((leg) => leg.joinsStops), legs.filter((leg) => !leg.joinsStops)];
  const arrows = (some) => some.flatMap((leg) => arrowsOn(leg, radius));
  const inwards = ({ pixels, leavesDepot }) => polyline(leavesDepot ? [...pixels].reverse() : pixels); // So that dashes coincide.
  const rimOf = (line) => (line.late && !line.isExcused ? ACCENT : line === route.path[0] || line === route.path.at(-1) ? INK : "white");
  const stops = linesOf(route, "stop");
  const dots = (rim) => stops.filter((stop) => rimOf(stop) === rim).map((stop) => SYMBOLS[symbolOf(stop)](pixelOf(stop.point), radius));
  const rest = ({ point, late }) => outlines([SYMBOLS.hexagon(pixelOf(point), 1.9 * radius)], { class: "break", fill: "white", stroke: late ? ACCENT : route.colour });
  return shape("g", { class: "route", fill: route.colour, stroke: route.colour, "stroke-width": 0.3 * radius }, [
    shape("g", { opacity: faintness }, [
      outlines(ways.filter((leg) => !leg.onRoads).map(inwards), { fill: "none", "stroke-dasharray": "3 3" }),
      outlines(ways.filter((leg) => leg.onRoads).map(inwards), { class: "ways", fill: "none", "stroke-width": 0.25 * radius }),
      outlines(arrows(ways), { stroke: "none" }),
    ]),
    outlines(legs.flatMap(({ approaches }) => approaches.map(polyline)), { class: "approaches", "stroke-dasharray": "1.5 2.5" }),
    outlines(trips.map(({ pixels }) => polyline(pixels)), { class: "trips", fill: "none", "stroke-linecap": "round", "stroke-width": 0.3 * radius + 0.7 }),
    outlines(arrows(trips), { class: "arrows", stroke: "none" }),
    ...linesOf(route, "break").map(rest),
    outlines(stops.filter((stop) => stop.isExcused).map((stop) => SYMBOLS.dot(pixelOf(stop.point), 2 * radius)), { class: "excused", fill: "none", stroke: INK }),
    ...["white", INK, ACCENT].map((rim) => outlines(dots(rim), { class: "stops", stroke: rim, "stroke-width": rim === "white" ? 0.3 * radius : 4 })),
  ]);
}

function symbolOf({ node }) {
  if (PICKUPS.has(node)) return "down";
  return DELIVERIES.has(node) || goodsOf(node).pickup ? "up" : "dot";
}

/** The vehicle's number, on its longest leg that has room in the first of the `rooms` that has any. */
function numberOn(route, legs, pixelOf, rooms) {
  const ranked = [...legs].sort((a, b) => b.joinsStops - a.joinsStops || b.length - a.length);
  const spots = ranked.flatMap(({ pixels, length }) => [0.38, 0.2, 0.82].map((share) => pixelAlong(pixels, share * length)));
  if (!legs.length) spots.push(pixelOf(route.path[0].point).map((value) => value + 14));
  const spot = rooms.reduce((found, room) => found ?? room.claim(spots, [15, 15]), undefined);
  if (!spot) return [];
  for (const room of rooms) room.take(spot, [15, 15]);
  const [x, y] = spot;
  return shape("g", { class: "number" }, [shape("circle", { cx: x, cy: y, r: 8.5, stroke: route.colour }), shape("text", { x, y }, [route.number])]);
}

/** A mark's name, on the first side that has room. The stops of a vehicle shown alone are counted. The mark notes where its `label` is. */
function nameOf(mark, room, radius, isCounted, alsoIn = room) {
  const { kind, name, order, pixel: [x, y] } = mark;
  const isNamed = report.hasNames || (kind === "depot" && report.depots.length > 1);
  const words = [isCounted && order && `${order}.`, isNamed && kind !== "break" && shortened(name)].filter(Boolean);
  if (!words.length) return [];
  const text = words.join(" ");
  const [width, gap] = [textWidth(text), kind === "depot" ? 11 : radius + 4];
  const [aside, above] = [width / 2 + gap + 2, gap + 5];
  const sides = [[0, -above], [0, above], [aside, 0], [-aside, 0], [width / 2, -above], [-width / 2, -above], [width / 2, above], [-width / 2, above]];
  const spot = room.claim(sides.map(([dx, dy]) => [x + dx, y + dy]), [width + 3, 10]);
  if (!spot) return [];
  mark.label = { centre: spot, extent: [width + 3, 10] };
  alsoIn.take(spot, mark.label.extent);
  return shape("text", { class: `name ${kind}`, x: spot[0], y: spot[1] }, [text]);
}

/** A round length; for a sketch, which has no true scale, the words that say so. */
function scaleBar({ scale, aspect, size: [, height] }, room) {
  const isSketch = !report.geographic && report.map.xlabel;
  const perPixel = (report.geographic ? KM_PER_DEGREE / aspect : 1) / scale;
  const decade = 10 ** Math.floor(Math.log10(100 * perPixel));
  const length = decade * [5, 2, 1].find((step) => step * decade <= 100.001 * perPixel);
  const text = isSketch || `${Number(length.toPrecision(1))}${report.geographic ? " km" : report.distanceUnit}`;
  const [right, y] = [10 + (isSketch ? 0 : length / perPixel), height - 12];
  room.take([0, y], [2 * (right + 6 + textWidth(text)), 14]);
  const bar = isSketch ? [] : [polyline([[10, y - 4], [10, y + 2], [right, y + 2], [right, y - 4]])];
  return shape("g", { class: "scale" }, [outlines(bar, { fill: "none", stroke: FAINT }), shape("text", { x: right + 6, y }, [text])]);
}

function tipOf(mark) {
  const own = (report.particulars[mark.node] ?? []).map(([heading, text]) => `${heading}: ${shortened(text, 120)}`);
  const facts = mark.route ? factsOf(mark.route, mark) : [mark.reason].filter(Boolean);
  return element("div", [element("strong", [mark.name]), ...[...own, ...facts].map((fact) => element("div", [fact]))]);
}

function mapHint(routes) {
  const triangles = report.shipments.length ? "Triangles point up for a pickup, and down for a shipment's delivery." : "Triangles are pickups.";
  const sentences = [
    IS_TOUCHED ? "Drag to move, pinch to zoom, tap a stop." : "Drag to move; double-click or Ctrl and wheel to zoom.",
    "Choose a vehicle below to see it alone.",
    ROAD_LINES.length && "A dotted line joins a stop to its road.",
    (report.hasPickups || report.shipments.length) && triangles,
    routes.some((route) => linesOf(route, "break").length) && "A hexagon is a break.",
    routes.some(({ path }) => path.some((line) => line.isExcused)) && "A ring is a stop that is late, as allowed.",
    routes.some(({ path }) => path[0].kind === "stop" || path.at(-1).kind === "stop") && "A dark rim is an open end.",
  ];
  return sentences.filter(Boolean).join(" ");
}

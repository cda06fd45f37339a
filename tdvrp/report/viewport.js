// Which part of the map is in view, and the gestures that change it.

const TAP_SLIP = 8;
const DEEPEST_ZOOM = 5000;

class Viewport {
  /** `onMove` is called at most once a frame. `onPoint` gets the pixel under a mouse or a tap, or else null. `onTap` gets that of a click too. */
  constructor(surface, points, aspect, { onMove, onPoint, onTap }) {
    Object.assign(this, { surface, aspect, onMove, onPoint, onTap, fingers: new Map() });
    this.fit(points);
    this.listen();
    new ResizeObserver(() => this.moved()).observe(surface);
  }

  flattened([x, y]) {
    return [x, -y * this.aspect];
  }

  get size() {
    return [this.surface.clientWidth, this.surface.clientHeight];
  }

  /** Pixels per unit of x. At a zoom of 1 the `bounds` are just in view. */
  get scale() {
    const fit = Math.min(...this.size.map((length, axis) => (length - 70) / (this.bounds[axis][1] - this.bounds[axis][0])));
    return this.zoom * (Number.isFinite(fit) && fit > 0 ? fit : 1);
  }

  /** A function from a point to its pixel, good until the view changes. */
  projection() {
    const { size, scale, centre } = this;
    return (point) => this.flattened(point).map((value, axis) => size[axis] / 2 + (value - centre[axis]) * scale);
  }

  pointAt(pixel) {
    const [x, y] = pixel.map((value, axis) => this.centre[axis] + (value - this.size[axis] / 2) / this.scale);
    return [x, -y / this.aspect];
  }

  fit(points) {
    const flat = points.map((point) => this.flattened(point));
    this.bounds = [0, 1].map((axis) => flat.map((point) => point[axis])).map((values) => [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b))));
    this.zoom = 1;
    this.centre = this.bounds.map(([low, high]) => (low + high) / 2);
    this.moved();
  }

  /** Zoom by a factor, and bring what is at the pixel `from` to the pixel `to`. */
  move(factor, from = this.size.map((length) => length / 2), to = from) {
    const offset = (pixel, axis) => (pixel[axis] - this.size[axis] / 2) / this.scale;
    const held = this.centre.map((value, axis) => value + offset(from, axis));
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.5), DEEPEST_ZOOM);
    this.centre = held.map((value, axis) => value - offset(to, axis));
    this.moved();
  }

  moved() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(this.onMove);
  }

  listen() {
    const on = (type, listener) => this.surface.addEventListener(type, (event) => listener(event, this.pixelOf(event)), { passive: false });
    on("pointerdown", ({ pointerId }, pixel) => {
      this.surface.setPointerCapture(pointerId);
      this.slip = this.fingers.size ? Infinity : 0;
      this.fingers.set(pointerId, pixel);
    });
    on("pointermove", ({ pointerId }, pixel) => (this.fingers.has(pointerId) ? this.drag(pointerId, pixel) : this.onPoint(pixel)));
    on("pointerup", ({ pointerId }, pixel) => this.fingers.delete(pointerId) && this.slip < TAP_SLIP && this.onTap(pixel));
    on("pointercancel", ({ pointerId }) => this.fingers.delete(pointerId));
    on("pointerleave", ({ pointerType }) => pointerType === "mouse" && this.onPoint(null));
    on("dblclick", (_, pixel) => this.move(2, pixel));
    on("wheel", (event, pixel) => {
      if (!event.ctrlKey && !event.metaKey && document.documentElement.scrollHeight > innerHeight) return; // The wheel alone scrolls the page.
      event.preventDefault();
      this.move(Math.exp(-Math.max(-40, Math.min(event.deltaY, 40)) / 100), pixel);
    });
  }

  /** One finger pans, and two also zoom. */
  drag(finger, pixel) {
    const before = this.grip();
    this.fingers.set(finger, pixel);
    const after = this.grip();
    this.slip += apart(before.middle, after.middle);
    if (this.slip >= TAP_SLIP) this.onPoint(null);
    this.move(after.width / before.width, before.middle, after.middle);
  }

  grip() {
    const [first, second = first] = this.fingers.values();
    return { middle: along(first, second, 0.5), width: apart(first, second) || 1 };
  }

  pixelOf({ clientX, clientY }) {
    const { left, top } = this.surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }
}

function apart(a, b) {
  return Math.hypot(b[0] - a[0], b[1] - a[1]);
}

function along(a, b, share) {
  return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
}

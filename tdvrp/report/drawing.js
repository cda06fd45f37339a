// SVG shapes in pixels, and finding room for text among them.

function shape(tag, attributes, children = []) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** Many outlines as one element, which keeps a map of thousands of stops quick. */
function outlines(paths, attributes) {
  return shape("path", { d: paths.join(""), ...attributes });
}

function polyline(pixels) {
  return `M${pixels.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}`;
}

/** Its first corner points `turn` radians clockwise from the right. */
function polygon([x, y], radius, corners, turn = 0) {
  const angles = Array.from({ length: corners }, (_, k) => turn + (2 * Math.PI * k) / corners);
  return `${polyline(angles.map((angle) => [x + radius * Math.cos(angle), y + radius * Math.sin(angle)]))}Z`;
}

/** All run clockwise, or two at one place would cancel each other. */
const SYMBOLS = {
  dot: ([x, y], r) => `${polyline([[x - r, y]])}a${r},${r} 0 1 1 ${2 * r},0a${r},${r} 0 1 1 ${-2 * r},0Z`,
  up: (pixel, r) => polygon(pixel, 1.5 * r, 3, -Math.PI / 2),
  down: (pixel, r) => polygon(pixel, 1.5 * r, 3, Math.PI / 2),
  square: (pixel, r) => polygon(pixel, 1.4 * r, 4, Math.PI / 4),
  hexagon: (pixel, r) => polygon(pixel, r, 6),
  cross: ([x, y], r) => polyline([[x - r, y - r], [x + r, y + r]]) + polyline([[x - r, y + r], [x + r, y - r]]),
};

function lengthOf(pixels) {
  return pixels.reduce((sum, pixel, k) => sum + (k && apart(pixels[k - 1], pixel)), 0);
}

/** The pixel that lies so far along a line. */
function pixelAlong(pixels, length) {
  for (let k = 1; k < pixels.length; k++) {
    const step = apart(pixels[k - 1], pixels[k]);
    if (length < step) return along(pixels[k - 1], pixels[k], length / step);
    length -= step;
  }
  return pixels.at(-1);
}

/** A line moved to the right of its direction, without the bends that are too fine to follow there. */
function keptRight(pixels, gap) {
  const corners = [pixels[0]];
  for (const pixel of pixels) if (apart(corners.at(-1), pixel) > gap + 1) corners.push(pixel);
  corners[Math.max(corners.length - 1, 1)] = pixels.at(-1);
  const heading = (from, to) => (from && to ? [0, 1].map((axis) => (to[axis] - from[axis]) / (apart(from, to) || 1)) : null);
  return corners.map(([x, y], k) => {
    const [coming, going] = [heading(corners[k - 1], corners[k]), heading(corners[k], corners[k + 1])];
    const [a, b] = [coming ?? going, going ?? coming];
    const mitre = gap / Math.max(1 + a[0] * b[0] + a[1] * b[1], 0.5);
    return [x - mitre * (a[1] + b[1]), y + mitre * (a[0] + b[0])];
  });
}

/** At a length along a line. */
function arrowhead(pixels, length, size) {
  const [from, [x, y], to] = [-size, 0, size].map((offset) => pixelAlong(pixels, length + offset));
  const [dx, dy] = [0, 1].map((axis) => (size * (to[axis] - from[axis])) / (apart(from, to) || 1));
  const at = (ahead, aside) => [x + ahead * dx - aside * dy, y + ahead * dy + aside * dx];
  return `${polyline([at(1, 0), at(-1, 0.8), at(-0.5, 0), at(-1, -0.8)])}Z`;
}

const RULER = Object.assign(document.createElement("canvas").getContext("2d"), { font: "11px system-ui, sans-serif" });

function textWidth(text) {
  return RULER.measureText(text).width;
}

/** The parts of a picture that are taken, in squares of a few pixels. */
class Room {
  static SQUARE = 3;

  constructor(size) {
    this.size = size;
    [this.columns, this.rows] = size.map((length) => Math.floor(length / Room.SQUARE) + 1);
    this.taken = new Uint8Array(this.columns * this.rows);
  }

  holds([x, y], [width, height] = [0, 0]) {
    return width / 2 <= x && x <= this.size[0] - width / 2 && height / 2 <= y && y <= this.size[1] - height / 2;
  }

  take(centre, extent) {
    this.someRow(centre, extent, (squares) => void squares.fill(1));
  }

  /** Take the first of the centres at which a box is free, and return it. */
  claim(centres, extent) {
    const isFree = (centre) => this.holds(centre, extent) && !this.someRow(centre, extent, (squares) => squares.includes(1));
    const found = centres.find(isFree);
    if (found) this.take(found, extent);
    return found;
  }

  /** Whether a test holds for any row of the squares that a box covers. */
  someRow([x, y], [width, height], test) {
    const square = (length, count) => Math.min(Math.max(Math.floor(length / Room.SQUARE), 0), count - 1);
    const [left, right] = [square(x - width / 2, this.columns), square(x + width / 2, this.columns)];
    for (let k = square(y - height / 2, this.rows); k <= square(y + height / 2, this.rows); k++) {
      if (test(this.taken.subarray(k * this.columns + left, k * this.columns + right + 1))) return true;
    }
    return false;
  }
}

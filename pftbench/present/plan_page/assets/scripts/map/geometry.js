// Points, { x, y }, and boxes, { x, y, width, height }, in pixels. A box's x and y are its top left corner.

export function clamp(value, low, high) {
  return Math.max(low, Math.min(value, high));
}

export function distance(from, to) {
  return Math.hypot(to.x - from.x, to.y - from.y);
}

/** In radians. */
export function direction(from, to) {
  return Math.atan2(to.y - from.y, to.x - from.x);
}

export function nearestPointOf(box, point) {
  return {
    x: clamp(point.x, box.x, box.x + box.width),
    y: clamp(point.y, box.y, box.y + box.height),
  };
}

export function distanceToBox(point, box) {
  return distance(point, nearestPointOf(box, point));
}

// Lines and discs on a canvas. A `pen` is the canvas's 2D context, and a path is a list of points.

/** Clears the canvas. `pixelRatio` is how many of its own pixels make one of the view. */
export function newPen(canvas, { width, height }, pixelRatio) {
  canvas.width = width * pixelRatio;
  canvas.height = height * pixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(pixelRatio, pixelRatio);
  pen.lineCap = "round";
  pen.lineJoin = "round";
  return pen;
}

/** All in one stroke, which keeps the thousands of sections of a national network quick. */
export function strokePaths(pen, paths, { colour, width, dashes = [] }) {
  pen.beginPath();
  for (const path of paths) {
    pen.moveTo(path[0].x, path[0].y);
    for (let k = 1; k < path.length; k++) {
      pen.lineTo(path[k].x, path[k].y);
    }
  }
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

export function fillDisc(pen, centre, radius, colour) {
  pen.beginPath();
  pen.arc(centre.x, centre.y, radius, 0, 2 * Math.PI);
  pen.fillStyle = colour;
  pen.fill();
}

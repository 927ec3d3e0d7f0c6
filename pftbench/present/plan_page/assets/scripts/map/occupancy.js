// Which parts of the map are taken by names and marks, on a coarse grid.

// In pixels.
const CELL_SIZE = 5;
const EDGE_MARGIN = 2;

export class Occupancy {
  constructor(size) {
    this.size = size;
    this.columnCount = Math.ceil(size.width / CELL_SIZE) + 1;
    const rowCount = Math.ceil(size.height / CELL_SIZE) + 1;
    this.taken = new Uint8Array(this.columnCount * rowCount);
  }

  /** Whether the box lies within the map and touches nothing that is taken. */
  isFree(box) {
    if (box.x < EDGE_MARGIN || box.x + box.width > this.size.width) return false;
    if (box.y < EDGE_MARGIN || box.y + box.height > this.size.height) return false;
    for (const cell of this.cellsUnder(box)) {
      if (this.taken[cell]) return false;
    }
    return true;
  }

  take(box) {
    for (const cell of this.cellsUnder(box)) {
      this.taken[cell] = 1;
    }
  }

  *cellsUnder({ x, y, width, height }) {
    for (let row = gridIndex(y); row <= gridIndex(y + height); row++) {
      for (let column = gridIndex(x); column <= gridIndex(x + width); column++) {
        yield row * this.columnCount + column;
      }
    }
  }
}

function gridIndex(pixel) {
  return Math.max(0, Math.floor(pixel / CELL_SIZE));
}

// The kinds of column that a PagedTable takes.
//
// `value(row)` is what a column sorts and filters by, and `cell(row)` is what it shows. With `filter`, it has a box
// above the table.

import { words } from "#scripts/common/data.js";
import { number } from "#scripts/common/text.js";
import { link } from "#scripts/tables/cells.js";

export const carsColumn = numberColumn(words.cars_a_day, (row) => row.cars);
export const hoursColumn = numberColumn(words.trip_hours, (flow) => flow.hours);

export function textColumn(title, value, { cell = value, filter = false } = {}) {
  return { title, value, cell, filter };
}

/** For rows that have a `name`. By default they are items, and the name is a link. */
export function nameColumn(title, { cell = link, filter = false } = {}) {
  return textColumn(title, (row) => row.name, { cell, filter });
}

export function numberColumn(title, value, { format = number, cell = (row) => format(value(row)) } = {}) {
  return { title, value, cell, numeric: true };
}

/** It has a box to filter by, but no cells. */
export function hiddenColumn(title, value) {
  return { title, value, filter: true, hidden: true };
}

// The parts that several panels share. A part with nothing to list is left out, heading and all.

import { words } from "#scripts/common/data.js";
import { element } from "#scripts/common/elements.js";
import { fill, number, preciseNumber } from "#scripts/common/text.js";
import { COLOURS } from "#scripts/map/colours.js";
import { addressOf } from "#scripts/plan/addresses.js";
import { changeBadge, link, meter, placeOf } from "#scripts/tables/cells.js";
import { carsColumn, hoursColumn, nameColumn } from "#scripts/tables/columns.js";
import { PagedTable } from "#scripts/tables/paged_table.js";

export const PANEL_PAGING = { rowsPerPage: 10, maxPrintedRows: 400 };

export function panelTitle(kind, name) {
  const backLink = element("a", { href: addressOf(null) }, words.back_to_plan);
  return [element("p", { class: "kind" }, kind, backLink), element("h2", { tabindex: -1 }, name)];
}

export function heading(text) {
  return element("h3", {}, text);
}

export function hint(text) {
  return element("p", { class: "hint" }, text);
}

/** A row of `fact`s. */
export function facts(...entries) {
  return element("dl", { class: "facts" }, entries);
}

export function fact(label, value) {
  if (value === null) return null;
  return element("div", {}, element("dt", {}, label), element("dd", {}, number(value)));
}

export function tablePart(title, columns, rows) {
  if (rows.length === 0) return [];
  return [heading(title), new PagedTable(columns, rows, PANEL_PAGING).node];
}

export function flowsPart(title, flows) {
  return tablePart(title, [nameColumn(words.flow), carsColumn, hoursColumn], flows);
}

/** For destinations that the map draws. */
export function drawnDestinationsPart(title, destinations, highlight) {
  const cell = (destination) => drawnDestination(destination, highlight);
  return tablePart(title, [nameColumn(words.destination, { cell }), carsColumn], destinations);
}

export function drawnDestination(destination, highlight) {
  return [swatch(destination, highlight), link(destination), changeBadge(destination)];
}

/** A sample of the destination's line on the map. */
export function swatch(destination, highlight) {
  const line = highlight.lines.find((candidate) => candidate.destination === destination);
  const pattern = line?.dashed ? "dotted" : "solid";
  const colour = line?.colour ?? COLOURS.otherDestination;
  return element("span", { class: "swatch", style: `border-top: 4px ${pattern} ${colour}` });
}

export function loadsPart(title, loads, { withPlaces }) {
  if (loads.length === 0) return [];
  const entries = loads.map((load) => {
    const label = withPlaces ? [placeOf(load), ": ", load.unit] : load.unit;
    const figures = { load: preciseNumber(load.load), capacity: preciseNumber(load.capacity) };
    return meterEntry(label, fill(words.load_of_capacity, figures), meter(load.share, load.state));
  });
  return [heading(title), meterList(entries)];
}

export function meterList(entries) {
  return element("ul", { class: "loads" }, entries);
}

export function meterEntry(label, amount, bar) {
  return element("li", {}, element("span", {}, label), element("b", {}, amount), bar);
}

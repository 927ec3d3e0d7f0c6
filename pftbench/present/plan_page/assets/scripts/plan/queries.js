// Questions about the plan that the map, the panel and the tables ask.

import { heaviestFirst, matchingFirst } from "#scripts/common/ordering.js";
import { compareNames } from "#scripts/common/text.js";
import { destinations, stations } from "#scripts/plan/items.js";

/** The heaviest first. */
export const throughDestinations = heaviestFirst(destinations.filter((destination) => !destination.local));

/** The major ones first. Within each group, those that re-sort more cars, and then the larger junctions. */
export const stationsByImportance = matchingFirst(
  [...stations].sort((a, b) => b.resorted - a.resorted || b.sections.size - a.sections.size),
  isMajor,
);

/** Whether it is a yard, or some destination starts or ends there. */
export function isMajor(station) {
  return station.yard || station.formedHere.length > 0 || station.brokenUpHere.length > 0;
}

/** The stations at which a chain of destinations starts, changes destination and ends. */
export function stopsOf(chain) {
  if (chain.length === 0) return [];
  return [chain[0].from, ...chain.map((destination) => destination.to)];
}

export function destinationsVia(station) {
  return destinations.filter(({ route }) => route.includes(station));
}

/** In either direction. */
export function destinationsOver(section) {
  const [first, second] = section.ends;
  return destinations.filter(({ route }) => {
    const place = route.indexOf(first);
    return place >= 0 && (route[place + 1] === second || route[place - 1] === second);
  });
}

/**
 * A row for each final station and each destination in which its cars leave this station.
 * A row is `split` if the cars for its final station leave in more than one destination.
 */
export function sortingTable(station) {
  const rows = station.formedHere.flatMap(sortingRowsOf);
  const rowCounts = new Map();
  for (const { finalStation } of rows) {
    rowCounts.set(finalStation, (rowCounts.get(finalStation) ?? 0) + 1);
  }
  for (const row of rows) {
    row.split = rowCounts.get(row.finalStation) > 1;
  }
  return rows.sort((a, b) => compareNames(a.finalStation.name, b.finalStation.name));
}

function sortingRowsOf(destination) {
  const rows = new Map();
  for (const flow of destination.flows) {
    if (!rows.has(flow.to)) rows.set(flow.to, { finalStation: flow.to, destination, cars: 0, origins: [] });
    const row = rows.get(flow.to);
    row.cars += flow.cars;
    row.origins.push(flow.from);
  }
  return [...rows.values()];
}

// The plan as objects that refer to each other.
//
// An item is a station, a section, a destination or a flow: something that the reader can choose. It has the fields
// that data.py lists, with other items in place of their indices, and those that are added here.

import { data, words } from "#scripts/common/data.js";

export const stations = readStations();
export const sections = readSections();
/** With those that a revision drops or leaves empty, which are not `formed`. */
export const allDestinations = readDestinations();
export const destinations = allDestinations.filter((destination) => destination.formed);
export const flows = readFlows();
/** The fullest first. */
export const loads = readLoads();

/** One object for each row of a table of data.py. */
export function recordsOf(table) {
  return table.rows.map((row) => {
    const record = {};
    table.fields.forEach((field, column) => {
      record[field] = row[column];
    });
    return record;
  });
}

/** Names a limit by its place, and points `at` its station or section. A limit on the whole polygon is at neither. */
export function locateLimit(limit) {
  const place = stationsAt(limit.place);
  if (place.length === 0) {
    limit.name = words.polygon;
    limit.at = null;
    return;
  }
  const [first, second] = place;
  limit.name = routeName(place);
  limit.at = second ? first.sections.get(second) : first;
}

export function routeName(stops) {
  return stops.map((station) => station.name).join(" → ");
}

export function destinationsAt(indices) {
  return indices.map((index) => allDestinations[index]);
}

function stationsAt(indices) {
  return indices.map((index) => stations[index]);
}

function itemsOf(kind, table) {
  const items = recordsOf(table);
  items.forEach((item, index) => {
    item.kind = kind;
    item.index = index;
  });
  return items;
}

function readStations() {
  const items = itemsOf("station", data.stations);
  for (const station of items) {
    station.sections = new Map(); // By the station at the other end.
    station.formedHere = [];
    station.brokenUpHere = [];
    station.flows = []; // Those that start here.
    station.loads = [];
    station.state = null;
  }
  return items;
}

function readSections() {
  const items = itemsOf("section", data.sections);
  for (const section of items) {
    section.ends = stationsAt(section.ends);
    const [first, second] = section.ends;
    section.name = `${first.name} – ${second.name}`;
    section.cars = section.cars_out + section.cars_back;
    section.loads = [];
    section.state = null;
    first.sections.set(second, section);
    second.sections.set(first, section);
  }
  return items;
}

function readDestinations() {
  const items = itemsOf("destination", data.destinations);
  for (const destination of items) {
    destination.route = stationsAt(destination.route);
    destination.from = destination.route[0];
    destination.to = destination.route.at(-1);
    destination.name = routeName([destination.from, destination.to]) + destination.way;
    destination.flows = [];
    if (destination.formed) {
      destination.from.formedHere.push(destination);
      destination.to.brokenUpHere.push(destination);
    }
  }
  return items;
}

function readFlows() {
  const items = itemsOf("flow", data.flows);
  for (const flow of items) {
    const ends = stationsAt(flow.ends);
    [flow.from, flow.to] = ends;
    flow.name = routeName(ends);
    flow.chain = destinationsAt(flow.chain);
    flow.from.flows.push(flow);
    for (const destination of flow.chain) {
      destination.flows.push(flow);
    }
  }
  for (const destination of allDestinations) {
    for (const index of destination.stranded_flows) {
      destination.flows.push(items[index]);
    }
  }
  return items;
}

/** A `state` is "broken", "near" or null. A station or a section takes the worst state of its loads. */
function readLoads() {
  const records = recordsOf(data.loads);
  for (const load of records) {
    locateLimit(load);
    load.share = shareUsed(load);
    if (!load.at) continue;
    load.at.loads.push(load);
    if (load.state && load.at.state !== "broken") load.at.state = load.state;
  }
  return records;
}

function shareUsed({ load, capacity, state }) {
  if (capacity !== 0) return load / capacity;
  return state ? Infinity : 0;
}

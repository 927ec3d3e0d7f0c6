// The tables that list the whole plan.

import { words } from "#scripts/common/data.js";
import { heaviestFirst } from "#scripts/common/ordering.js";
import { number, preciseNumber } from "#scripts/common/text.js";
import { destinations, flows, loads } from "#scripts/plan/items.js";
import { stationsByImportance, stopsOf } from "#scripts/plan/queries.js";
import { changeBadge, link, links, meter, placeOf, stateBadge } from "#scripts/tables/cells.js";
import {
  carsColumn,
  hiddenColumn,
  hoursColumn,
  nameColumn,
  numberColumn,
  textColumn,
} from "#scripts/tables/columns.js";
import { PagedTable } from "#scripts/tables/paged_table.js";

export function destinationTable() {
  const nameCell = (destination) => [link(destination), changeBadge(destination)];
  const columns = [
    nameColumn(words.destination, { cell: nameCell, filter: true }),
    textColumn(words.kind, (destination) => (destination.local ? words.local : words.through)),
    numberColumn(words.flows, (destination) => destination.flows.length),
    carsColumn,
    numberColumn(words.cars_travelling_on, (destination) => destination.resorted),
  ];
  if (destinations.some((destination) => destination.trains !== null)) {
    columns.push(numberColumn(words.trains_a_day, (destination) => destination.trains));
  }
  columns.push(numberColumn(words.car_hours_a_day, (destination) => destination.cost));
  return new PagedTable(columns, heaviestFirst(destinations));
}

export function flowTable() {
  const hasChain = (flow) => flow.chain.length > 0;
  const resortedAt = (flow) => stopsOf(flow.chain).slice(1, -1);
  const resortedAtText = (flow) => resortedAt(flow).map((station) => station.name).join(", ");
  const resortedAtCell = (flow) => (hasChain(flow) ? links(resortedAt(flow), ", ") : words.no_chain);
  const columns = [
    nameColumn(words.flow),
    hiddenColumn(words.from, (flow) => flow.from.name),
    hiddenColumn(words.to, (flow) => flow.to.name),
    carsColumn,
    textColumn(words.resorted_at, resortedAtText, { cell: resortedAtCell, filter: true }),
    numberColumn(words.resortings, (flow) => (hasChain(flow) ? flow.chain.length - 1 : null)),
    hoursColumn,
  ];
  return new PagedTable(columns, heaviestFirst(flows));
}

export function stationTable() {
  const columns = [
    nameColumn(words.station, { filter: true }),
    textColumn(words.kind, (station) => (station.yard ? words.yard : words.station)),
    numberColumn(words.destinations_formed, (station) => station.formedHere.length),
    numberColumn(words.cars_resorted, (station) => station.resorted),
    numberColumn(words.cars_passing, (station) => station.passing),
    numberColumn(words.car_hours_a_day, (station) => station.cost),
  ];
  return new PagedTable(columns, stationsByImportance);
}

export function limitTable() {
  const placeCell = (load) => [placeOf(load), stateBadge(load)];
  const usedCell = (load) => {
    const percent = load.capacity === 0 ? null : 100 * load.share;
    return [number(percent), meter(load.share, load.state)];
  };
  const columns = [
    nameColumn(words.place, { cell: placeCell, filter: true }),
    textColumn(words.limit_on, (load) => load.unit, { filter: true }),
    numberColumn(words.load, (load) => load.load, { format: preciseNumber }),
    numberColumn(words.capacity, (load) => load.capacity, { format: preciseNumber }),
    numberColumn(words.used, (load) => load.share, { cell: usedCell }),
  ];
  return new PagedTable(columns, loads);
}

// A station's panel: its work, its limits, its destinations and its sorting table.

import { words } from "#scripts/common/data.js";
import { element } from "#scripts/common/elements.js";
import { heaviestFirst } from "#scripts/common/ordering.js";
import { fill } from "#scripts/common/text.js";
import {
  PANEL_PAGING,
  drawnDestinationsPart,
  fact,
  facts,
  flowsPart,
  loadsPart,
  panelTitle,
  swatch,
  tablePart,
} from "#scripts/panel/parts.js";
import { destinationsVia, sortingTable } from "#scripts/plan/queries.js";
import { droppedAt } from "#scripts/plan/revision.js";
import { link } from "#scripts/tables/cells.js";
import { carsColumn, nameColumn, textColumn } from "#scripts/tables/columns.js";

export function stationPanel(station, highlight) {
  const kind = station.yard ? words.yard : words.station;
  const formedOrDropped = [...heaviestFirst(station.formedHere), ...droppedAt(station)];
  // Passing trains are listed only where a station has none of its own to show.
  const passing = station.formedHere.length > 0 ? [] : destinationsVia(station);
  return [
    panelTitle(`${kind} ${station.code}`.trim(), station.name),
    facts(
      fact(words.destinations_formed, station.formedHere.length),
      fact(words.cars_resorted, station.resorted),
      fact(words.cars_passing, station.passing),
    ),
    loadsPart(words.limits, station.loads, { withPlaces: false }),
    drawnDestinationsPart(words.formed_here, formedOrDropped, highlight),
    sortingPart(station, highlight),
    flowsPart(words.flows_from_here, heaviestFirst(station.flows)),
    destinationsPart(words.broken_up_here, station.brokenUpHere),
    destinationsPart(words.passing_here, passing),
  ];
}

function destinationsPart(title, destinations) {
  return tablePart(title, [nameColumn(words.destination), carsColumn], heaviestFirst(destinations));
}

function sortingPart(station, highlight) {
  const isLong = station.formedHere.length > PANEL_PAGING.rowsPerPage;
  const destinationCell = ({ destination }) => [
    swatch(destination, highlight),
    link(destination, destination.to.name + destination.way),
  ];
  const columns = [
    textColumn(words.cars_for, (row) => row.finalStation.name, { cell: finalStationCell, filter: isLong }),
    textColumn(words.leave_in, (row) => row.destination.name, { cell: destinationCell }),
    carsColumn,
  ];
  return tablePart(words.sorting_table, columns, sortingTable(station));
}

/** Where the cars for one final station are split among destinations, it says whose cars this row takes. */
function finalStationCell({ finalStation, split, origins }) {
  if (!split) return link(finalStation);
  const names = origins.map((origin) => origin.name).join(", ");
  return [link(finalStation), element("small", {}, fill(words.only_from, { stations: names }))];
}

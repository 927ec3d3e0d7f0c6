// Decides what stands out on the map for the chosen item. A highlight has these fields:
//
//   lines              destinations with a colour each, as { destination, colour, dashed }
//   sideBySide         whether lines that share a section are moved apart
//   otherDestinations  those for which no colour is left; they share one thin line
//   chosenStations     stations with a ring
//   namedStations      stations that get their names first

import { heaviestFirst } from "#scripts/common/ordering.js";
import { CHANGE_COLOURS, ROUTE_COLOURS } from "#scripts/map/colours.js";
import { destinationsOver, throughDestinations } from "#scripts/plan/queries.js";
import { changes, destinationsLeftBy, droppedAt } from "#scripts/plan/revision.js";

const MAX_CHANGES_SIDE_BY_SIDE = 24;

export function highlightOf(item) {
  if (!item) return changes.length > 0 ? highlightOfChanges() : highlightOfHeaviest();
  if (item.kind === "station") {
    return makeHighlight({ current: heaviestFirst(item.formedHere), former: droppedAt(item), chosenStations: [item] });
  }
  if (item.kind === "section") {
    return makeHighlight({ current: heaviestFirst(destinationsOver(item)), chosenStations: item.ends });
  }
  const chosenStations = [item.from, item.to];
  if (item.kind === "flow") {
    return makeHighlight({ current: item.chain, former: destinationsLeftBy(item), chosenStations });
  }
  if (item.formed) return makeHighlight({ current: [item], chosenStations });
  return makeHighlight({ former: [item], chosenStations });
}

/** All that must be in view to see the whole highlight. */
export function highlightedStations({ lines, otherDestinations, chosenStations }) {
  const destinations = [...lines.map((line) => line.destination), ...otherDestinations];
  return [...chosenStations, ...destinations.flatMap((destination) => destination.route)];
}

function highlightOfHeaviest() {
  return makeHighlight({ current: throughDestinations.slice(0, ROUTE_COLOURS.length) });
}

function highlightOfChanges() {
  return {
    lines: changes.map((destination) => ({
      destination,
      colour: CHANGE_COLOURS[destination.change],
      dashed: destination.change === "drop",
    })),
    sideBySide: changes.length <= MAX_CHANGES_SIDE_BY_SIDE,
    otherDestinations: [],
    chosenStations: [],
    namedStations: new Set(endsOf(changes)),
  };
}

/** `current` destinations get colours in their order. `former` ones, of the plan in force, are dashed. */
function makeHighlight({ current = [], former = [], chosenStations = [] }) {
  let palette = ROUTE_COLOURS;
  if (former.length > 0) palette = palette.filter((colour) => colour !== CHANGE_COLOURS.drop);
  const coloured = current.slice(0, palette.length);
  return {
    lines: [
      ...coloured.map((destination, place) => ({ destination, colour: palette[place], dashed: false })),
      ...former.map((destination) => ({ destination, colour: CHANGE_COLOURS.drop, dashed: true })),
    ],
    sideBySide: true,
    otherDestinations: current.slice(palette.length),
    chosenStations,
    namedStations: new Set([...chosenStations, ...endsOf(current), ...endsOf(former)]),
  };
}

function endsOf(destinations) {
  return destinations.flatMap((destination) => [destination.from, destination.to]);
}

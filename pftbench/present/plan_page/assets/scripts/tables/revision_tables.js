// The tables of a revision: what to change, and what follows for limits and flows.

import { words } from "#scripts/common/data.js";
import { element } from "#scripts/common/elements.js";
import { heaviestFirst, largestFirst } from "#scripts/common/ordering.js";
import { preciseNumber, signedNumber } from "#scripts/common/text.js";
import { routeName } from "#scripts/plan/items.js";
import { stopsOf } from "#scripts/plan/queries.js";
import {
  chainBefore,
  changes,
  goneDestinations,
  hoursChange,
  movedFlows,
  relievedLimits,
  slowerFlows,
} from "#scripts/plan/revision.js";
import { changeBadge, link, placeOf } from "#scripts/tables/cells.js";
import { carsColumn, hoursColumn, nameColumn, numberColumn, textColumn } from "#scripts/tables/columns.js";
import { PagedTable } from "#scripts/tables/paged_table.js";

const CHANGES_PER_PAGE = 20;
const LIMITS_PER_PAGE = 5;
const FLOWS_PER_PAGE = 10;

export function changeTable() {
  const nameCell = (destination) => {
    if (destination.forced) return [link(destination), element("small", {}, words.runs_over_closure)];
    if (destination.route) return link(destination);
    return [destination.name, element("small", {}, words.cannot_run)];
  };
  const columns = [
    textColumn(words.action, (destination) => words[destination.change], { cell: changeBadge }),
    nameColumn(words.destination, { cell: nameCell, filter: changes.length > CHANGES_PER_PAGE }),
    carsColumn,
  ];
  // The printed page serves as the order, so it has every change.
  const paging = { rowsPerPage: CHANGES_PER_PAGE, maxPrintedRows: Infinity };
  return new PagedTable(columns, [...goneDestinations, ...changes], paging);
}

export function relievedLimitTable() {
  const placeCell = (limit) => [placeOf(limit), element("small", {}, limit.unit)];
  const columns = [
    nameColumn(words.place, { cell: placeCell }),
    numberColumn(words.capacity, (limit) => limit.capacity),
    numberColumn(words.load_before, (limit) => limit.before, { format: preciseNumber }),
    numberColumn(words.load_after, (limit) => limit.after, { format: preciseNumber }),
  ];
  return new PagedTable(columns, relievedLimits, { rowsPerPage: LIMITS_PER_PAGE });
}

export function movedFlowTable() {
  return flowChangeTable(heaviestFirst(movedFlows));
}

export function slowerFlowTable() {
  return flowChangeTable(largestFirst(slowerFlows, hoursChange));
}

function flowChangeTable(flows) {
  const columns = [
    nameColumn(words.flow, { filter: flows.length > FLOWS_PER_PAGE }),
    carsColumn,
    textColumn(words.chain_before, (flow) => chainText(chainBefore(flow))),
    textColumn(words.chain_after, (flow) => chainText(flow.chain)),
    hoursColumn,
    numberColumn(words.hours_change, hoursChange, { format: signedNumber }),
  ];
  return new PagedTable(columns, flows, { rowsPerPage: FLOWS_PER_PAGE });
}

function chainText(chain) {
  return chain.length > 0 ? routeName(stopsOf(chain)) : "–";
}

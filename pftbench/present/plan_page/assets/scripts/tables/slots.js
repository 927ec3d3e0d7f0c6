// The templates leave an empty slot for each table, `<div data-table="NAME">`, which is filled when it is first seen.

import { destinationTable, flowTable, limitTable, stationTable } from "#scripts/tables/plan_tables.js";
import { changeTable, movedFlowTable, relievedLimitTable, slowerFlowTable } from "#scripts/tables/revision_tables.js";

const TABLE_MAKERS = {
  destinations: destinationTable,
  flows: flowTable,
  stations: stationTable,
  limits: limitTable,
  changes: changeTable,
  relieved: relievedLimitTable,
  moves: movedFlowTable,
  slower: slowerFlowTable,
};

export function fillTableSlots(container) {
  for (const slot of container.querySelectorAll("[data-table]:empty")) {
    const makeTable = TABLE_MAKERS[slot.dataset.table];
    slot.append(makeTable().node);
  }
}

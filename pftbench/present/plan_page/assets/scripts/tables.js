// The whole plan in tables, one to a tab, and the tables of a revision's order.

const chainText = (chain) => arrowed(stopsOf(chain)) || "–";
const resortedAt = (flow) => stopsOf(flow.chain).slice(1, -1);
const hoursChange = (flow) => (flow.hours === null || flow.before.hours === null ? null : flow.hours - flow.before.hours);
const cannotRun = () => element("small", {}, words.cannot_run);
const trainsColumn = numberColumn(words.trains_a_day, (destination) => destination.trains);

const TABLES = {
  destinations: () => new PagedTable([
    textColumn(words.destination, (d) => d.name, (d) => [link(d), changeBadge(d)], true),
    textColumn(words.kind, (d) => (d.local ? words.local : words.through)),
    numberColumn(words.flows, (d) => d.flows.length),
    carsColumn,
    numberColumn(words.cars_travelling_on, (d) => d.resorted),
    ...(destinations.some((d) => d.trains !== null) ? [trainsColumn] : []),
    numberColumn(words.car_hours_a_day, (d) => d.cost),
  ], heaviestFirst(destinations)),

  flows: () => new PagedTable([
    textColumn(words.flow, (flow) => flow.name, (flow) => link(flow)),
    filterOnly(words.from, (flow) => flow.from.name),
    filterOnly(words.to, (flow) => flow.to.name),
    carsColumn,
    textColumn(
      words.resorted_at,
      (flow) => resortedAt(flow).map((station) => station.name).join(", "),
      (flow) => (flow.chain.length ? joined(resortedAt(flow).map((station) => link(station)), ", ") : words.no_chain),
      true,
    ),
    numberColumn(words.resortings, (flow) => (flow.chain.length ? flow.chain.length - 1 : null)),
    hoursColumn,
  ], heaviestFirst(flows)),

  stations: () => new PagedTable([
    linkColumn(words.station, (station) => station, true),
    textColumn(words.kind, (station) => (station.yard ? words.yard : words.station)),
    numberColumn(words.destinations_formed, (station) => station.formed.length),
    numberColumn(words.cars_resorted, (station) => station.resorted),
    numberColumn(words.cars_passing, (station) => station.passing),
    numberColumn(words.car_hours_a_day, (station) => station.cost),
  ], byImportance),

  limits: () => new PagedTable([
    textColumn(words.place, (load) => load.name, (load) => [link(load.at, load.name), stateBadge(load)], true),
    textColumn(words.limit_on, (load) => load.unit, undefined, true),
    numberColumn(words.load, (load) => load.load, (load) => number(load.load, 2)),
    numberColumn(words.capacity, (load) => load.capacity, (load) => number(load.capacity, 2)),
    numberColumn(words.used, (load) => load.share, (load) => [number(load.capacity ? 100 * load.share : null), meter(load)]),
  ], loads),

  changes: () => new PagedTable([
    textColumn(words.action, (d) => words[d.change], changeBadge),
    textColumn(words.destination, (d) => d.name, (d) => (d.route ? link(d) : [d.name, cannotRun()]), changes.length > 20),
    carsColumn,
  ], [...changes, ...goneDestinations], { printedRows: Infinity }),

  relieved: () => new PagedTable([
    textColumn(words.place, (limit) => limit.name, (limit) => [link(limit.at, limit.name), element("small", {}, limit.unit)]),
    numberColumn(words.capacity, (limit) => limit.capacity),
    numberColumn(words.load_before, (limit) => limit.before, (limit) => number(limit.before, 2)),
    numberColumn(words.load_after, (limit) => limit.after, (limit) => number(limit.after, 2)),
  ], relievedLimits, { pageSize: 5 }),

  moves: () => flowChanges(heaviestFirst(movedFlows)),

  slower: () => flowChanges([...slowerFlows].sort((a, b) => hoursChange(b) - hoursChange(a))),
};

function flowChanges(rows) {
  return new PagedTable([
    linkColumn(words.flow, (flow) => flow, rows.length > 10),
    carsColumn,
    textColumn(words.chain_before, (flow) => chainText(flow.before.chain)),
    textColumn(words.chain_after, (flow) => chainText(flow.chain)),
    hoursColumn,
    numberColumn(words.hours_change, hoursChange, (flow) => signed(hoursChange(flow))),
  ], rows, { pageSize: 10 });
}

/** A table is made when it is first seen. */
function fillTables(root) {
  for (const place of root.querySelectorAll("[data-table]:empty")) place.append(TABLES[place.dataset.table]().node);
}

function startTabs(list) {
  const tabs = [...list.querySelectorAll("[role=tab]")];
  function open(chosen) {
    for (const tab of tabs) {
      const panel = byId(tab.getAttribute("aria-controls"));
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      panel.hidden = tab !== chosen;
      if (tab === chosen) fillTables(panel);
    }
  }
  tabs.forEach((tab, k) => {
    tab.addEventListener("click", () => open(tab));
    tab.addEventListener("keydown", (event) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
      if (!step) return;
      const next = tabs.at((k + step) % tabs.length);
      next.focus();
      open(next);
    });
  });
  open(tabs[0]);
}

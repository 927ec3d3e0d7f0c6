// The page's data as objects that refer to each other. Each list is in the order of explorer/data.py.

function records(kind, table, complete) {
  return table.rows.map((row, index) => {
    const item = { kind, index, address: `#${kind}-${index}` };
    table.fields.forEach((field, k) => (item[field] = row[k]));
    complete(item);
    return item;
  });
}

const stationsAt = (indices) => indices.map((k) => stations[k]);
const arrowed = (stops) => stops.map((station) => station.name).join(" → ");
const heaviestFirst = (items) => [...items].sort((a, b) => b.cars - a.cars);

const stations = records("station", data.stations, (station) => {
  Object.assign(station, { formed: [], arriving: [], flows: [], loads: [], sections: new Map() });
});

const sections = records("section", data.sections, (section) => {
  const [a, b] = (section.ends = stationsAt(section.ends));
  Object.assign(section, { name: `${a.name} – ${b.name}`, cars: section.cars_out + section.cars_back, loads: [] });
  a.sections.set(b, section);
  b.sections.set(a, section);
});

// Those that a revision drops or leaves empty are listed too, but are no part of the plan.
const allDestinations = records("destination", data.destinations, (destination) => {
  const route = (destination.route = stationsAt(destination.route));
  Object.assign(destination, { from: route[0], to: route.at(-1), flows: [] });
  destination.name = arrowed([destination.from, destination.to]) + destination.way;
  if (!destination.formed) return;
  destination.from.formed.push(destination);
  destination.to.arriving.push(destination);
});
const destinations = allDestinations.filter((destination) => destination.formed);
const changes = heaviestFirst(allDestinations.filter((destination) => destination.change));
changes.sort((a, b) => (a.change === "drop") - (b.change === "drop"));
const goneDestinations = data.gone_routes.map((route) => ({ name: route.join(" → "), change: "drop", cars: null }));

const flows = records("flow", data.flows, (flow) => {
  [flow.from, flow.to] = stationsAt(flow.ends);
  flow.name = arrowed([flow.from, flow.to]);
  flow.chain = flow.chain.map((k) => allDestinations[k]);
  flow.before = null;
  flow.from.flows.push(flow);
  for (const destination of flow.chain) destination.flows.push(flow);
});
for (const destination of allDestinations) {
  for (const k of destination.stranded_flows) destination.flows.push(flows[k]);
}

for (const [k, chain, hours] of data.trips_in_force) {
  flows[k].before = { chain: chain.map((d) => allDestinations[d]), hours };
}
const movedFlows = data.moved_flows.map((k) => flows[k]);
const slowerFlows = data.slower_flows.map((k) => flows[k]);

function locate(limit) {
  const place = stationsAt(limit.place);
  limit.name = arrowed(place);
  limit.at = place.length === 1 ? place[0] : place[0].sections.get(place[1]);
}

const relievedLimits = records("relieved", data.relieved_limits, locate);

// Fullest first.
const loads = records("load", data.loads, (load) => {
  locate(load);
  load.share = load.capacity ? load.load / load.capacity : load.state ? Infinity : 0;
  load.at.loads.push(load);
  if (load.at.state !== "broken") load.at.state = load.state ?? load.at.state;
});

const byAddress = new Map([stations, sections, allDestinations, flows].flat().map((item) => [item.address, item]));

const stopsOf = (chain) => (chain.length ? [chain[0].from, ...chain.map((destination) => destination.to)] : []);

/** For each final station, the destinations in which its cars leave this one. */
function sortingTable(station) {
  const rows = station.formed.flatMap((destination) => {
    const byFinal = new Map();
    for (const flow of destination.flows) {
      if (!byFinal.has(flow.to)) byFinal.set(flow.to, { final: flow.to, destination, cars: 0, origins: [] });
      byFinal.get(flow.to).cars += flow.cars;
      byFinal.get(flow.to).origins.push(flow.from);
    }
    return [...byFinal.values()];
  });
  const ways = new Map();
  for (const row of rows) ways.set(row.final, (ways.get(row.final) ?? 0) + 1);
  for (const row of rows) row.split = ways.get(row.final) > 1;
  return rows.sort((a, b) => collator.compare(a.final.name, b.final.name));
}

function destinationsOver(section) {
  const [a, b] = section.ends;
  return destinations.filter(({ route }) => {
    const k = route.indexOf(a);
    return k >= 0 && (route[k + 1] === b || route[k - 1] === b);
  });
}

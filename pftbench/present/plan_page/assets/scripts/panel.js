// The panel beside the map: all about the chosen station, section, destination or flow.

const PANEL_ROWS = { pageSize: 10, printedRows: 400 };
const MAX_LOADS_IN_OVERVIEW = 5;
const carsColumn = numberColumn(words.cars_a_day, (row) => row.cars);
const hoursColumn = numberColumn(words.trip_hours, (flow) => flow.hours);

function panelOf(item, lit) {
  const panels = { station: stationPanel, section: sectionPanel, destination: destinationPanel, flow: flowPanel };
  return (item ? panels[item.kind](item, lit) : overviewPanel(lit)).flat(2).filter(Boolean);
}

function panelTitle(kind, name) {
  return [
    element("p", { class: "kind" }, kind, element("a", { href: "#whole-plan" }, words.back_to_plan)),
    element("h2", { tabindex: -1 }, name),
  ];
}

function facts(...pairs) {
  const fact = ([label, value]) => element("div", {}, element("dt", {}, label), element("dd", {}, number(value)));
  return element("dl", { class: "facts" }, pairs.filter(([, value]) => value !== null).map(fact));
}

function part(title, columns, rows) {
  return rows.length ? [element("h3", {}, title), new PagedTable(columns, rows, PANEL_ROWS).node] : [];
}

function changeBadge({ change }) {
  return change && element("span", { class: `badge ${change}` }, words[change]);
}

function litDestinations(title, shown, lit) {
  const cell = (destination) => [swatch(destination, lit), link(destination), changeBadge(destination)];
  return part(title, [textColumn(words.destination, (destination) => destination.name, cell), carsColumn], shown);
}

function meter(load) {
  const bar = element("span", { class: load.state ?? "", style: `width: ${Math.min(100, 100 * load.share)}%` });
  return element("span", { class: "meter" }, bar);
}

function loadList(title, shown, withPlace) {
  const entry = (load) => {
    const amount = fill(words.load_of_capacity, { load: number(load.load, 2), capacity: number(load.capacity, 2) });
    const what = element("span", {}, withPlace && [link(load.at, load.name), ": "], load.unit);
    return element("li", {}, what, element("b", {}, amount), meter(load));
  };
  return shown.length ? [element("h3", {}, title), element("ul", { class: "loads" }, shown.map(entry))] : [];
}

function stateBadge({ state }) {
  return state && element("span", { class: `badge ${state}` }, words[state]);
}

function overviewPanel(lit) {
  const all = lit.lines.length === throughDestinations.length;
  const title = changes.length ? words.changes : all ? words.through_destinations : words.heaviest_destinations;
  return [
    element("p", { class: "hint" }, words.how_to_use),
    litDestinations(title, lit.lines.map((line) => line.destination), lit),
    loadList(words.fullest_limits, loads.slice(0, MAX_LOADS_IN_OVERVIEW), true),
  ];
}

function stationPanel(station, lit) {
  const origins = (row) => fill(words.only_from, { stations: row.origins.map((origin) => origin.name).join(", ") });
  const final = (row) => [link(row.final), row.split && element("small", {}, origins(row))];
  const farEnd = (destination) => destination.to.name + destination.way;
  const leavesIn = (row) => [swatch(row.destination, lit), link(row.destination, farEnd(row.destination))];
  const sorting = [
    textColumn(words.cars_for, (row) => row.final.name, final, station.formed.length > PANEL_ROWS.pageSize),
    textColumn(words.leave_in, (row) => row.destination.name, leavesIn),
    carsColumn,
  ];
  const dropped = changes.filter((destination) => destination.change === "drop" && destination.from === station);
  const passing = station.formed.length ? [] : heaviestFirst(destinations.filter(({ route }) => route.includes(station)));
  const plain = [linkColumn(words.destination, (destination) => destination), carsColumn];
  return [
    panelTitle(`${station.yard ? words.yard : words.station} ${station.code}`.trim(), station.name),
    facts(
      [words.destinations_formed, station.formed.length],
      [words.cars_resorted, station.resorted],
      [words.cars_passing, station.passing],
    ),
    loadList(words.limits, station.loads, false),
    litDestinations(words.formed_here, [...heaviestFirst(station.formed), ...dropped], lit),
    part(words.sorting_table, sorting, sortingTable(station)),
    part(words.flows_from_here, flowColumns(), heaviestFirst(station.flows)),
    part(words.broken_up_here, plain, heaviestFirst(station.arriving)),
    part(words.passing_here, plain, passing),
  ];
}

function flowColumns() {
  return [linkColumn(words.flow, (flow) => flow), carsColumn, hoursColumn];
}

function sectionPanel(section, lit) {
  const [a, b] = section.ends;
  const carsTo = (station) => fill(words.cars_towards, { station: station.name });
  return [
    panelTitle(words.section, joined(section.ends.map((station) => link(station)), " – ")),
    facts([words.length_km, section.km], [carsTo(b), section.cars_out], [carsTo(a), section.cars_back]),
    loadList(words.limits, section.loads, true),
    litDestinations(words.running_here, heaviestFirst(destinationsOver(section)), lit),
  ];
}

function destinationPanel(destination) {
  const { route, local, formed } = destination;
  const stops = route.filter((station, k) => route.length <= 12 || station.yard || k === 0 || k === route.length - 1);
  return [
    panelTitle(local ? words.local_destination : words.through_destination, [destination.name, changeBadge(destination)]),
    !formed && element("p", { class: "hint" }, words.dropped_figures),
    facts(
      [words.cars_a_day, destination.cars],
      [words.trains_a_day, destination.trains],
      [words.car_hours_a_day, destination.cost],
    ),
    element("h3", {}, stops.length < route.length ? words.yards_on_route : words.route),
    element("p", {}, joined(stops.map((station) => link(station)), " → ")),
    part(words.flows_carried, flowColumns(), heaviestFirst(destination.flows)),
    part(words.flows_moved_off, flowColumns(), movedFlows.filter(
      (flow) => flow.before.chain.includes(destination) && !flow.chain.includes(destination),
    )),
  ];
}

function flowPanel(flow, lit) {
  const title = panelTitle(words.flow, joined([link(flow.from), link(flow.to)], " → "));
  const chainList = (chain) => {
    const leg = (d) => element("li", {}, swatch(d, lit), link(d), changeBadge(d));
    return element("ol", { class: "chain" }, chain.map(leg));
  };
  if (!flow.chain.length) return [title, facts([words.cars_a_day, flow.cars]), element("p", {}, words.no_chain)];
  const hours = (name) => {
    const [label, amount] = [element("span", {}, words[name]), element("b", {}, number(flow[name], 2))];
    return element("li", {}, label, amount, meter({ share: flow[name] / flow.hours }));
  };
  return [
    title,
    facts([words.cars_a_day, flow.cars], [words.trip_hours, flow.hours], [words.resortings, flow.chain.length - 1]),
    element("h3", {}, words.chain),
    chainList(flow.chain),
    flow.hours > 0 && element("h3", {}, words.hours_by_part),
    element("ul", { class: "loads" }, ["waiting", "processing", "transit", "running"].filter((p) => flow[p]).map(hours)),
    flow.before?.chain.length && [
      element("h3", {}, words.in_force),
      chainList(flow.before.chain),
      facts([words.hours_before, flow.before.hours], [words.hours_change, flow.hours - flow.before.hours]),
    ],
  ];
}

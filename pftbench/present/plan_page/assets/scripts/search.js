// The box that finds a station by part of its name or code.

const MAX_SUGGESTIONS = 8;

function startSearch(onPick) {
  const [input, list] = [byId("search"), byId("suggestions")];
  let names = null;
  let found = [];
  let active = 0;

  function matches(query) {
    names ??= stations.map((station) => [folded(station.name), folded(station.code)]);
    const rank = ({ index }) => {
      if (names[index].includes(query)) return 0;
      return names[index].some((name) => name.startsWith(query)) ? 1 : 2;
    };
    const all = byImportance.filter(({ index }) => names[index].some((name) => name.includes(query)));
    return all.sort((a, b) => rank(a) - rank(b)).slice(0, MAX_SUGGESTIONS);
  }

  function option(station, k) {
    const attributes = { id: `suggestion-${k}`, role: "option", "aria-selected": k === active, click: () => pick(station) };
    const remarks = [station.code, station.yard && words.yard].filter(Boolean).join(" · ");
    return element("li", attributes, station.name, remarks && element("small", {}, remarks));
  }

  function show(open) {
    list.hidden = !open;
    list.replaceChildren(...(found.length ? found.map(option) : [element("li", {}, words.no_station)]));
    input.setAttribute("aria-expanded", open);
    input.setAttribute("aria-activedescendant", open && found.length ? `suggestion-${active}` : "");
  }

  function pick(station) {
    input.value = "";
    found = [];
    show(false);
    onPick(station);
  }

  input.addEventListener("input", () => {
    const query = folded(input.value);
    [found, active] = [query ? matches(query) : [], 0];
    show(Boolean(query));
  });
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!found.length || event.isComposing) return;
    if (event.key === "Enter") pick(found[active]);
    if (step) {
      event.preventDefault();
      active = (active + step + found.length) % found.length;
      show(true);
    }
  });
  input.addEventListener("blur", () => show(false));
  // The box keeps the focus, so that the list is still there when the click ends.
  list.addEventListener("mousedown", (event) => event.preventDefault());
}

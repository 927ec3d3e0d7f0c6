// Makes the page's elements. Strings enter only as text nodes, so users' text never becomes markup.

export function byId(id) {
  return document.getElementById(id);
}

/** An attribute whose value is a function listens to the event of that name. `children` are as for `flattened`. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      node.addEventListener(name, value);
    } else {
      node.setAttribute(name, value);
    }
  }
  node.append(...flattened(children));
  return node;
}

/** The elements and strings in nested arrays, without nulls and empty strings. */
export function flattened(content) {
  return content.flat(Infinity).filter(Boolean);
}

export function joined(nodes, separator) {
  return nodes.flatMap((node, place) => (place === 0 ? [node] : [separator, node]));
}

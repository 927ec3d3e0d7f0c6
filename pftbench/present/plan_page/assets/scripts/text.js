// Words, numbers and elements. Strings enter the page only as text nodes, so users' text never becomes markup.

const data = JSON.parse(document.getElementById("plan-data").textContent);
const words = data.words;
const byId = (id) => document.getElementById(id);
const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
const numberFormats = [0, 1, 2].map((most) => new Intl.NumberFormat("en-US", { maximumFractionDigits: most }));

function fill(sentence, values) {
  return sentence.replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

function number(value, decimals = 1) {
  if (value === null) return "–";
  // A small amount must not read as none.
  const text = numberFormats[decimals && Math.abs(value) < 1 ? 2 : decimals].format(value);
  return text.replace(/^-0$/, "0").replaceAll(",", "\u202f").replace(".", words.decimal_mark).replace("-", "−");
}

function signed(value) {
  return (value > 0 ? "+" : "") + number(value);
}

// Cyrillic letters, and the Latin ones that are typed for them. Ї is І once its accent is gone.
const LOOKALIKES = new Map([..."авекмнорстухіѕј"].map((letter, k) => [letter, "abekmhopctyxisj"[k]]));

/** For searching: without case, accents and apostrophes, and the same for dashes and letters that look alike. */
function folded(text) {
  return text
    .replace(/['’‘ʼʹ`´′"]/g, "")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/\p{Script=Cyrillic}/gu, (letter) => LOOKALIKES.get(letter) ?? letter)
    .replace(/[\p{Pd}\s]+/gu, " ")
    .trim();
}

function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat(2).filter(Boolean));
  return node;
}

/** To a station, section, destination or flow. */
function link(item, text = item.name) {
  return element("a", { href: item.address }, text);
}

function joined(nodes, separator) {
  return nodes.flatMap((node, k) => (k ? [separator, node] : [node]));
}

// Sentences and numbers in the page's language, and the comparison of names.

import { words } from "#scripts/common/data.js";

const NARROW_SPACE = "\u202f";
// Their English marks are replaced, so that numbers look as they do where Python wrote them.
const ONE_DECIMAL = new Intl.NumberFormat("en-US", { maximumFractionDigits: 1 });
const TWO_DECIMALS = new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 });

// Cyrillic letters, and the Latin ones that are typed for them. Ї is І once its accent is gone.
const CYRILLIC_LOOKALIKES = "авекмнорстухіѕј";
const LATIN_LOOKALIKES = "abekmhopctyxisj";

/** Orders names as the page's language does, with "station 9" before "station 10". */
export const compareNames = new Intl.Collator(document.documentElement.lang, { numeric: true }).compare;

/** The sentence with each `{name}` replaced by its value. */
export function fill(sentence, values) {
  return sentence.replace(/\{(\w+)\}/g, (placeholder, name) => values[name]);
}

/** With one decimal, or with two where a small amount would read as none. */
export function number(value) {
  return formatted(value, Math.abs(value) < 1 ? TWO_DECIMALS : ONE_DECIMAL);
}

export function preciseNumber(value) {
  return formatted(value, TWO_DECIMALS);
}

export function signedNumber(value) {
  return value > 0 ? `+${number(value)}` : number(value);
}

function formatted(value, format) {
  if (value === null) return "–";
  return format
    .format(value)
    .replace(/^-0$/, "0")
    .replaceAll(",", NARROW_SPACE)
    .replace(".", words.decimal_mark)
    .replace("-", "−");
}

/** The text without case, accents and apostrophes, and the same for all dashes and for letters that look alike. */
export function searchKey(text) {
  return text
    .replace(/['’‘ʼʹ`´′"]/g, "")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/\p{Script=Cyrillic}/gu, latinLookalike)
    .replace(/[\p{Pd}\s]+/gu, " ")
    .trim();
}

function latinLookalike(letter) {
  const place = CYRILLIC_LOOKALIKES.indexOf(letter);
  return place < 0 ? letter : LATIN_LOOKALIKES[place];
}

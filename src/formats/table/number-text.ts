// Numbers as people type them and spreadsheets show them.

import { EXACT_WHOLE, POWERS_OF_TEN } from "../decimals.js";

/** What one cell's text can mean. NaN stands for a missing value. */
export interface Meanings {
  /** Its value if the decimal mark is a point, and if it is a comma; undefined where it is then no number. */
  point?: number;
  comma?: number;
  currency?: string;
}

const CURRENCY = String.raw`[A-Z]{0,2}\p{Sc}|EUR|USD|GBP|CHF|JPY|CAD|AUD|SEK|NOK|DKK|PLN|CZK|INR|CNY|BRL|kr\.?|zł|Kč|Fr\.`;
const DRESSED = new RegExp(
  `^([+-]?) ?(${CURRENCY})? ?([+-]?)([\\d.,](?:[\\d.,' ]*[\\d.,])?)([eE][+-]?\\d+)? ?(${CURRENCY})? ?(-?)$`,
  "u",
);
/** Other currencies could be parts of names, as in "R 1" or "TOP 10", so they need a blank, and in front a number with a mark. */
const LETTERED = /^(?:(\p{L}{1,4}\.?) -?\d+[.,' ]\d[\d.,' ]*|[-(]?\d[\d.,' ]*\)? (\p{L}{1,4}\.?))$/u;
const LOCAL_SIGNS =
  /^(Ft|lei|Lei|kn|KM|TL|din|den|Lek|Rs|Rp|RM|R|Ksh|KSh|Sh|DH|Dhs|DA|DT|zl|Kc|лв|руб|р|грн|дин|ден|тг|円|元|원|đ|บาท)\.?$/;

function letteredCurrency(text: string): string | undefined {
  const [, before, after] = LETTERED.exec(text) ?? [];
  const sign = before ?? after ?? "";
  const isCode = /^[A-Z]{3}$/.test(sign) && Intl.supportedValuesOf("currency").includes(sign);
  return isCode || LOCAL_SIGNS.test(sign) ? sign : undefined;
}

export const UNLIMITED = /^(\+?inf(inity)?|∞|unlimited|no limit)$/i;
const FORBIDDEN = /^\+?(inf|infinity|∞)$/i;
const MISSING = /^(|--?|—|na|n\/a|#n\/a|<na>|n\.a\.|nan|null|none)$/i;

/** Whole digits, grouped in threes (or in the Indian way) by one mark throughout, then the decimals. */
function styled(decimalMark: string, groupMark: string): RegExp {
  const grouped = String.raw`[1-9]\d{0,2}([${groupMark}' ])(?:(?:\d{3}\2)*|(?:\d{2}\2)*)\d{3}`;
  return new RegExp(String.raw`^(${grouped}|\d*)(?:[${decimalMark}](\d*))?$`);
}
const WITH_POINT = styled(".", ",");
const WITH_COMMA = styled(",", ".");

function valueIn(style: RegExp, digits: string, exponent: string, negative: boolean): number | undefined {
  const match = style.exec(digits);
  if (match === null || (match[1] === "" && !match[3]) || (exponent !== "" && match[2] !== undefined)) return undefined;
  const value = Number(`${match[1].replace(/\D/g, "")}.${match[3] ?? ""}${exponent}`);
  return negative ? -value : value;
}

const MOST_WHOLE_DIGITS = 15;

/** The commonest cells, quickly: digits, perhaps after a minus and, if allowed, around a point. NaN for all others. */
export function plainNumber(cell: string, mayHavePoint: boolean): number {
  const first = +(cell[0] === "-");
  let [value, point] = [0, cell.length];
  for (let at = first; at < cell.length; at++) {
    const digit = cell.charCodeAt(at) - 48;
    if (digit >= 0 && digit <= 9) value = 10 * value + digit;
    else if (cell[at] === "." && mayHavePoint && point === cell.length && at + 1 < cell.length) point = at;
    else return Number.NaN;
  }
  if (point === first || point - first > MOST_WHOLE_DIGITS) return Number.NaN;
  const decimals = Math.max(0, cell.length - point - 1);
  if (value >= EXACT_WHOLE || decimals >= POWERS_OF_TEN.length) return Number(cell);
  return (first ? -value : value) / POWERS_OF_TEN[decimals];
}

/** Undefined if the text is no number in either style. */
export function meaningsOf(cell: string): Meanings | undefined {
  // NFKC turns no-break spaces and full-width digits into plain ones.
  const text = cell
    .normalize("NFKC")
    .replace(/[−–]/g, "-")
    .replaceAll("’", "'")
    .replace(/^'|^="(.*)"$/, "$1")
    .replace(/\s+/g, " ")
    .trim();
  if (FORBIDDEN.test(text)) return { point: Infinity, comma: Infinity };
  if (MISSING.test(text)) return { point: Number.NaN, comma: Number.NaN };
  const bracketed = /^([^\d(]*)\((.*)\)([^\d)]*)$/.exec(text);
  const match = DRESSED.exec(bracketed ? bracketed.slice(1).join("") : text);
  if (match === null) {
    const currency = letteredCurrency(text);
    const bare = currency === undefined ? undefined : meaningsOf(text.replace(currency, ""));
    return bare && { ...bare, currency };
  }
  const [, signBefore, before, signAfter, digits, exponent = "", after, trailingMinus] = match;
  const signs = signBefore + signAfter + trailingMinus + (bracketed ? "-" : "");
  if (signs.length > 1 || digits.endsWith(",")) return undefined;
  const point = valueIn(WITH_POINT, digits, exponent, signs === "-");
  const comma = valueIn(WITH_COMMA, digits, exponent, signs === "-");
  return point === undefined && comma === undefined ? undefined : { point, comma, currency: before ?? after };
}

/** Whether a cell holds a number, or stands in for one as `inf` and `NA` do. */
export function isValue(cell: string | number | undefined): boolean {
  return typeof cell !== "string" || meaningsOf(cell) !== undefined;
}

/** Whether a cell is filled with what a row of data may hold, and a header does not. */
export function isEntry(cell: string | number | undefined): boolean {
  return cell !== undefined && cell !== "" && (isValue(cell) || UNLIMITED.test(String(cell)));
}

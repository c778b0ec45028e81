// The kinds of value that an option can have.

import { COLUMN_ROLES, type ColumnChoice, parseArrayChoice, parseColumnChoice } from "./column-choice.js";
import { ARRAY_KEYS } from "./shapes.js";

export const METHODS = ["weak", "dualoc", "erlenkotter", "lp"] as const;
/** The methods by which `bound` can compute a bound. */
export type Method = (typeof METHODS)[number];

export const ORDER_RULES = ["natural", "reverse", "regret", "index", "cheapest", "costliest", "random"] as const;
/** The rules by which the clients can be put in order for an ascent. */
export type OrderRule = (typeof ORDER_RULES)[number];

export const SEARCHES = ["guided", "random"] as const;
export type SearchKind = (typeof SEARCHES)[number];

export const INPUT_FORMATS = [
  "orlib",
  "simple",
  "json",
  "jsonl",
  "npy",
  "npz",
  "csv",
  "tsv",
  "xlsx",
  "matrix",
  "pairs",
  "points",
  "holmberg",
  "tsplib",
  "pmedian",
  "pmedcap",
  "coursera",
  "lorena",
  "delmaire",
  "scp",
  "rail",
  "geojson",
  "geojsonseq",
  "shapefile",
  "geopackage",
  "parquet",
] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];

export const ROUNDINGS = ["none", "down", "nearest", "up"] as const;
export type Rounding = (typeof ROUNDINGS)[number];

/** Facilities or clients: a number is a position from 0, a string is a name. */
export type Selection = readonly (number | string)[] | Int32Array | Uint32Array;

/** A limit on a weighted sum over the open sites. It needs `min`, `max` or both. */
export interface Limit {
  /** What results and messages call it. The default is `limit 1`, `limit 2` and so on. */
  name?: string;
  /** The sites that count, by position or by name. The default is all of them. */
  sites?: Selection;
  /** What each of these sites adds to the sum if it is open, in the same order. The default is 1 for each. */
  weights?: ArrayLike<number>;
  /** The least that the sum may be. */
  min?: number;
  /** The most that the sum may be. */
  max?: number;
}

/** An earlier result to begin from. Its costs and fixings may differ; its shape may not. */
export interface WarmStart {
  z?: ArrayLike<number>;
  x?: ArrayLike<number>;
  order?: readonly number[];
}

/** The largest magnitude of a finite cost. Below it no sum over an instance can overflow. */
export const MAX_COST = 1e290;

export interface OptionType<Value> {
  /** How a flag's text becomes the value. A `switch` has no text. */
  syntax: "switch" | "text" | "number" | "count" | "names" | "joined" | "repeated" | "number or text";
  /** What stands for that text in the help. */
  placeholder: string;
  expected: string;
  choices?: readonly string[];
  accepts(value: unknown): value is Value;
}

export function optionType<Value>(
  syntax: OptionType<Value>["syntax"],
  placeholder: string,
  expected: string,
  test: (value: unknown) => boolean,
): OptionType<Value> {
  return { syntax, placeholder, expected, accepts: (value): value is Value => test(value) };
}

export function oneOf<const Choice extends string>(choices: readonly Choice[]): OptionType<Choice> {
  const isChoice = (value: unknown): boolean => choices.includes(value as Choice);
  return { ...optionType<Choice>("text", "name", `one of ${choices.join(", ")}`, isChoice), choices };
}

export function numeric(
  expected: string,
  test: (value: number) => boolean,
  placeholder = "number",
): OptionType<number> {
  return optionType("number", placeholder, expected, (value) => typeof value === "number" && test(value));
}

export function ofType<Value>(type: string, expected: string, placeholder = "name"): OptionType<Value> {
  const syntax = type === "boolean" ? "switch" : "text";
  return optionType(syntax, placeholder, expected, (value) => typeof value === type && value !== null);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

const isSelection = (value: unknown): boolean =>
  isList(value) && Array.from(value).every((item) => typeof item === "string" || Number.isInteger(item));
const isCost = (value: unknown): boolean => typeof value === "number" && Math.abs(value) <= MAX_COST;

export function wholeNumber(least: number, most = Infinity): OptionType<number> {
  const expected = `a whole number from ${least}${most < Infinity ? ` to ${most}` : ""}`;
  const type = numeric(expected, (value) => Number.isSafeInteger(value) && value >= least && value <= most, "count");
  return least > 0 ? { ...type, syntax: "count" } : type;
}

export const AMOUNT = numeric("a number from 0", (value) => value >= 0 && value <= MAX_COST);
export const SHARE = numeric("a number from 0 to below 1", (value) => value >= 0 && value < 1, "share");
export const SWITCH = ofType<boolean>("boolean", "true or false");
export const TEXT = ofType<string>("string", "text");
export const PATH = ofType<string>("string", "a path", "file");
export const SELECTION = optionType<Selection>("names", "names", "a list of positions or names", isSelection);

export const LIMIT_TEXTS = optionType<readonly string[]>(
  "repeated",
  "key=value,...",
  'a list of texts such as "sum=capital,max=100"',
  (value) => Array.isArray(value) && value.every((one) => typeof one === "string"),
);
export const LIMITS = optionType<readonly Limit[]>(
  "text",
  "limits",
  "a list of limits such as { sites, weights, max }",
  (value) => Array.isArray(value) && value.every((one) => typeof one === "object" && one !== null),
);
export const ORDER = optionType<OrderRule | Selection>(
  "text",
  "rule|names|@file",
  `one of ${ORDER_RULES.join(", ")}, or a list of every client`,
  (value) => ORDER_RULES.includes(value as OrderRule) || isSelection(value),
);

export const COSTS = optionType<number | string | ArrayLike<number>>(
  "number or text",
  "number|file",
  "a number, a list of numbers or a path",
  (value) => isCost(value) || typeof value === "string" || (isList(value) && Array.from(value).every(isCost)),
);

export const COLUMN_CHOICE = optionType<ColumnChoice>(
  "joined",
  "role=label,...",
  `ROLE=LABEL,… with each role once, from ${COLUMN_ROLES.join(", ")}`,
  (value) => parseColumnChoice(value) !== undefined,
);

/** The input itself may be a NumPy archive, whose arrays have other roles. */
export const INPUT_CHOICE = optionType<ColumnChoice>(
  "joined",
  COLUMN_CHOICE.placeholder,
  `${COLUMN_CHOICE.expected}; or for a .npz file from ${ARRAY_KEYS.join(", ")}`,
  (value) => (parseColumnChoice(value) ?? parseArrayChoice(value)) !== undefined,
);

const isCapacity = (value: unknown): boolean => typeof value === "number" && value >= 0;
export const CAPACITIES = optionType<number | string | ArrayLike<number | null>>(
  "number or text",
  "number|file",
  "a number from 0, a list of such numbers or a path",
  (value) =>
    typeof value === "string" ||
    (isList(value) ? Array.from(value).every((one) => isCapacity(one ?? 0)) : isCapacity(value)),
);

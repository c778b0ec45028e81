import { parseColumnChoice } from "./column-choice.js";
import { DualocError, quote } from "./errors.js";
import { MAX_COST } from "./instance.js";
import { COLUMN_ROLES, INPUT_FORMATS, METHODS, ORDER_RULES, ROUNDINGS, SEARCHES } from "./options.js";

interface Rule {
  expected: string;
  accepts(value: unknown): boolean;
}

export function invalidOption(message: string): DualocError {
  return new DualocError("INVALID_OPTION", message);
}

function oneOf(choices: readonly string[]): Rule {
  return { expected: `one of ${choices.join(", ")}`, accepts: (value) => choices.includes(value as string) };
}

function numeric(expected: string, accepts: (value: number) => boolean): Rule {
  return { expected, accepts: (value) => typeof value === "number" && accepts(value) };
}

function ofType(type: string, expected: string): Rule {
  return { expected, accepts: (value) => typeof value === type && value !== null };
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

const isSelection = (value: unknown): boolean =>
  isList(value) && Array.from(value).every((item) => typeof item === "string" || Number.isInteger(item));
const isCost = (value: unknown): boolean => typeof value === "number" && Math.abs(value) <= MAX_COST;

const COUNT = numeric("a whole number from 1", (value) => Number.isSafeInteger(value) && value >= 1);
const AMOUNT = numeric("a number from 0", (value) => value >= 0 && value <= MAX_COST);
const SHARE = numeric("a number from 0 to below 1", (value) => value >= 0 && value < 1);
const SELECTION: Rule = { expected: "a list of positions or names", accepts: isSelection };
const FLAG = ofType("boolean", "true or false");
const TEXT = ofType("string", "text");

const COLUMNS: Rule = {
  expected: `ROLE=LABEL,… with each role once, from ${COLUMN_ROLES.join(", ")}`,
  accepts: (value) => parseColumnChoice(value) !== undefined,
};

const RULES: Record<string, Rule> = {
  method: oneOf(METHODS),
  order: {
    expected: `${oneOf(ORDER_RULES).expected}, or a list of every client`,
    accepts: (value) => oneOf(ORDER_RULES).accepts(value) || isSelection(value),
  },
  orderings: COUNT,
  search: oneOf(SEARCHES),
  tolerance: SHARE,
  maxSweeps: COUNT,
  gap: SHARE,
  timeLimit: numeric("seconds, from 0", (value) => value >= 0),
  seed: numeric("a whole number", Number.isSafeInteger),
  open: SELECTION,
  closed: SELECTION,
  proof: ofType("string", "a path"),
  checkpoint: ofType("string", "a path"),
  checkpointEvery: numeric("seconds, from 0", (value) => value >= 0 && value < Infinity),
  openCount: COUNT,
  minOpen: numeric("a whole number from 0", (value) => Number.isSafeInteger(value) && value >= 0),
  maxOpen: COUNT,
  maxDistance: AMOUNT,
  unservedCost: AMOUNT,
  start: ofType("object", "an earlier result"),
  upperBound: FLAG,
  noUpperBound: FLAG,
  certificate: FLAG,
  openingCosts: {
    expected: "a number, a list of numbers or a path",
    accepts: (value) =>
      isCost(value) || typeof value === "string" || (isList(value) && Array.from(value).every(isCost)),
  },
  inputFormat: oneOf(INPUT_FORMATS),
  maxCells: COUNT,
  costPerDistance: AMOUNT,
  round: oneOf(ROUNDINGS),
  decimal: oneOf(["point", "comma"]),
  encoding: TEXT,
  sheet: TEXT,
  columns: COLUMNS,
  rows: oneOf(["clients", "facilities"]),
  facilities: ofType("string", "a path"),
  facilitiesSheet: TEXT,
  facilityColumns: COLUMNS,
  demands: ofType("string", "a path"),
  threads: numeric("a whole number from 1 to 1024", (value) => Number.isInteger(value) && value >= 1 && value <= 1024),
  memory: COUNT,
  redis: TEXT,
  queue: TEXT,
  ordered: FLAG,
  signal: ofType("object", "an AbortSignal"),
  onProgress: ofType("function", "a function"),
  onNotice: ofType("function", "a function"),
};

/** Refuses a value of the wrong kind, and a name that is no option, since that is most likely a typing slip. */
export function checkOptions(options: object): void {
  if (typeof options !== "object" || options === null) throw invalidOption(`expected options, found ${quote(options)}`);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(RULES, name)) throw invalidOption(`there is no option ${quote(name)}`);
    if (!RULES[name].accepts(value))
      throw invalidOption(`${name}: expected ${RULES[name].expected}, found ${quote(value)}`);
  }
}

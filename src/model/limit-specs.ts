// The text of a limit that names columns of the table of sites, such as `where=kind:new,sum=capital,max=400`.

import { invalidOption, quote } from "./errors.js";
import { MAX_WEIGHT } from "./limits.js";
import { didYouMean } from "./spelling.js";

export interface LimitSpec {
  text: string;
  name?: string;
  /** The columns of the weights, and of the groups that each get a limit. */
  sum?: string;
  each?: string;
  /** A site counts only if it has all of these values. */
  where: [column: string, value: string][];
  min?: number;
  max?: number;
}

const KEYS = ["sum", "where", "each", "min", "max", "name"];
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function parseLimit(text: string): LimitSpec {
  const refuse = (expected: string, found: string): Error =>
    invalidOption(`limit: expected ${expected} in ${quote(text)}, found ${found}`);
  const spec: LimitSpec = { text, where: [] };
  // A label or a value may hold a comma.
  for (const part of text.split(/,(?=\s*\w+\s*=)/)) {
    const [, key = "", value = ""] = /^\s*(\w+)\s*=\s*(.*?)\s*$/s.exec(part) ?? [];
    if (!KEYS.includes(key) || value === "")
      throw refuse(
        `KEY=VALUE with one of the keys ${KEYS.join(", ")}`,
        quote(part) + didYouMean(key, KEYS.includes(key) ? [] : KEYS),
      );
    if (key === "where") {
      const [, column, wanted] = /^(.+?)\s*:\s*(.*)$/s.exec(value) ?? [];
      if (column === undefined) throw refuse("where=COLUMN:VALUE", quote(part));
      spec.where.push([column, wanted]);
      continue;
    }
    if (key in spec) throw refuse(`${key} once`, "it twice");
    const isEnd = key === "min" || key === "max";
    if (isEnd && !(NUMBER.test(value) && Math.abs(+value) <= MAX_WEIGHT))
      throw refuse(`a number such as 1500.5 or 15e6 as ${key}`, quote(value));
    Object.assign(spec, { [key]: isEnd ? Number(value) : value });
  }
  if ((spec.min ?? spec.max) === undefined) throw refuse("min or max", "neither");
  if ((spec.min ?? -Infinity) > (spec.max ?? Infinity)) throw refuse("a min of at most the max", String(spec.min));
  return spec;
}

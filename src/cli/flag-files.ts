// Small files that flags name: an ordering, a list of facilities, a table of known optima.

import { existsSync } from "node:fs";
import { NODE } from "../engine/files/platform.js";
import { openBytes } from "../engine/files/read.js";
import type { Baseline } from "../formats/baseline.js";
import { decodeDeclared, decodeWhole } from "../formats/bytes/decode.js";
import { MAX_JSON } from "../formats/limits.js";
import { Reading } from "../formats/reading.js";
import type { References } from "../formats/references.js";
import { invalidOption, messageOf, quote } from "../model/errors.js";
import { ORDER_RULES, type OrderRule } from "../model/option-types.js";
import type { AnyOptions, BoundOptions } from "../model/options.js";
import { isQuestion } from "../model/questions.js";
import { asResult, type Result } from "../model/result.js";
import { toNames } from "./flags.js";

type Ordering = Pick<BoundOptions, "order" | "method">;

async function orderOfRecord(path: string, bytes: Uint8Array): Promise<Ordering> {
  const { readRecords } = await import("../formats/records/read-records.js");
  const found: Ordering[] = [];
  for await (const { order, method } of readRecords(new Reading(path, { files: { [path]: bytes } }, NODE))) {
    if (order === undefined || isQuestion(method))
      throw invalidOption(`${path}: the record has no order; write it by bound with --certificate`);
    if (found.push({ order, method }) > 1) throw invalidOption(`${path}: expected one record to replay, found several`);
  }
  return found[0];
}

async function readText(path: string): Promise<string> {
  const reading = new Reading(path, {}, NODE);
  const bytes = await (await decodeDeclared(openBytes(path), reading)).readAll(MAX_JSON);
  if (bytes === undefined) throw invalidOption(`${path}: it is too large to be a list of names`);
  return (await decodeWhole(bytes, reading)).trim();
}

async function orderOfFile(path: string): Promise<Ordering> {
  const text = await readText(path);
  if (text.startsWith("{")) return orderOfRecord(path, Buffer.from(text));
  return { order: /^[\d\s]+$/.test(text) ? text.split(/\s+/) : toNames(text) };
}

/** `--order` as library options. A record brings its method along, so that it replays as it was. */
export async function readOrder(text: string | undefined): Promise<Ordering> {
  if (text === undefined || ORDER_RULES.includes(text as OrderRule)) return { order: text as OrderRule | undefined };
  if (text.startsWith("@")) {
    return orderOfFile(text.slice(1)).catch((error) => {
      throw invalidOption(`order: ${messageOf(error)}`);
    });
  }
  if (text.includes(",") || text === "1") return { order: toNames(text) };
  throw invalidOption(
    `order: expected one of ${ORDER_RULES.join(", ")}, a list like 2,1,3, or @FILE, found ${quote(text)}`,
  );
}

export async function readReferences(path: string | undefined): Promise<References | undefined> {
  if (path === undefined) return undefined;
  return (await import("../formats/references.js")).References.read(new Reading(path, {}, NODE));
}

export async function readBaseline(path: string | undefined): Promise<Baseline | undefined> {
  if (path === undefined) return undefined;
  return (await import("../formats/baseline.js")).Baseline.read(new Reading(path, {}, NODE));
}

const LISTS = ["open", "closed", "startPlan"] as const;

/** Names between commas or line ends; or the sites of a record's plan. */
async function namesIn(path: string): Promise<string[]> {
  const text = await readText(path);
  if (!text.startsWith("{")) return toNames(text);
  const [line, ...others] = text.split("\n");
  const { openNames } = others.length === 0 ? asResult(JSON.parse(line), path) : ({} as Result);
  if (openNames === undefined) throw invalidOption(`${path}: expected names, or one record with a plan`);
  return openNames;
}

/** A name that begins with @ stays a name, unless there is such a file. */
export async function withListedNames<Flags extends Pick<AnyOptions, (typeof LISTS)[number]>>(
  flags: Flags,
): Promise<Flags> {
  const read = { ...flags };
  for (const key of LISTS) {
    if (flags[key] === undefined) continue;
    const lists = Array.from(flags[key] as string[], (name) =>
      name[0] === "@" && existsSync(name.slice(1)) ? namesIn(name.slice(1)) : name,
    );
    read[key] = (await Promise.all(lists)).flat();
  }
  return read;
}

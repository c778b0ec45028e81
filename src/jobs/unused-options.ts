// An option that cannot take effect is refused if the answer would be wrong without it, and else warned of.

import { invalidOption } from "../model/errors.js";
import type { InstanceData } from "../model/instance.js";
import { isList } from "../model/option-types.js";
import { type AnyOptions, OPTIONS, type OptionKey, type OptionRow, type Settings } from "../model/options.js";
import { meaningOf } from "../model/questions.js";
import type { Result } from "../model/result.js";
import { type Goal, misplaced, untakenOptions } from "../model/settings.js";
import type { Request } from "./request.js";

export function idleOptions(
  goal: Goal,
  options: AnyOptions,
  { method, order }: Settings,
  spell: (key: OptionKey) => string,
): string[] {
  if (goal !== "bound") {
    const idle = meaningOf(goal)
      .idle(options)
      .filter((key) => options[key] !== undefined);
    return idle.map((key) => `${spell(key)} has no effect on what ${goal} makes least`);
  }
  const isLp = method === "lp";
  const startIsIdle = isLp ? order !== undefined && !options.start?.order : method === "weak" || !options.start?.order;
  const idle: [keyof AnyOptions, boolean][] = [
    ["tolerance", !isLp],
    ["maxSweeps", !isLp],
    ["start", startIsIdle || (order !== undefined && order !== "natural")],
  ];
  return idle
    .filter(([key, isIdle]) => isIdle && options[key] !== undefined)
    .map(([key]) => `${spell(key)} has no effect on the method ${method}${isLp ? " with an ordering" : ""} here`);
}

const asData = (value: unknown): string | undefined => JSON.stringify(isList(value) ? Array.from(value) : value);

/** The options for reading that an instance in memory was not read with. Throws if one would change its costs. */
export function unappliedOptions({ readWith }: InstanceData, options: object): OptionKey[] {
  const applied: Record<string, unknown> = { costPerDistance: 1, ...readWith };
  const isUnapplied = (key: OptionKey): boolean =>
    (OPTIONS[key] as OptionRow).takenBy.includes("readInstance()") &&
    asData(options[key as never]) !== asData(applied[key]);
  const isFile = (key: OptionKey): boolean => typeof options[key as never] === "string";
  const ofReading = [
    ...untakenOptions(options, "bound()", "solve()", "cover()"),
    ...(["capacities"] as const).filter(isFile),
  ];
  const unapplied = ofReading.filter(isUnapplied);
  const key = unapplied.find((one) => !(OPTIONS[one] as OptionRow).isOnlyAHint);
  if (key === undefined) return unapplied;
  if (key === "openingCosts")
    throw invalidOption("openingCosts applies to reading a file; for an instance, use withOpeningCosts");
  const makers = key === "costPerDistance" || key === "round" ? "readInstance or createInstance" : "readInstance";
  throw invalidOption(`${key} applies to reading a file, and not to an instance; give it to ${makers}`);
}

/** Adds the call's warnings, and takes back those of reading about options that the call has repeated. */
export function noteUnused(
  result: Result,
  { warnings = [], given = [] }: Request,
  unapplied: readonly OptionKey[],
): Result {
  if (result.warnings === undefined && warnings.length + unapplied.length === 0) return result;
  const settled = given.map((key) => misplaced(key, "readInstance"));
  const all = [
    ...(result.warnings ?? []).filter((text) => !settled.includes(text)),
    ...warnings,
    ...unapplied.map((key) => misplaced(key, "a call on an instance")),
  ];
  const options = Object.entries(result.options).filter(([key]) => !unapplied.includes(key as OptionKey));
  result.options = Object.fromEntries(options) as Settings;
  if (all.length > 0) result.warnings = all;
  else delete result.warnings;
  return result;
}

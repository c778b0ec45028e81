// A message is a fact, and then perhaps advice, joined by semicolons. Readers and solvers do not know which command runs,
// so advice to give a flag that this command would refuse is taken out here.

import { type AnyOptions, OPTIONS, type OptionKey } from "../model/options.js";
import type { Result } from "../model/result.js";
import { flag } from "../model/settings.js";

const FLAG = /(?<=^|[\s(])--[a-z][a-z-]*/g;
/** Such advice is about another run. */
const NAMES_COMMAND = /\b(bound|solve|cover) (with )?--/;

let refused = new Set<string>();

/** `taken` are the command's flags, and `given` what the user gave of them. */
export function adviseFor(taken: readonly (string | undefined)[], given: AnyOptions): void {
  refused = new Set(
    (Object.keys(OPTIONS) as OptionKey[]).map((key) => flag(key)).filter((one) => !taken.includes(one)),
  );
  const isAscent =
    typeof given.method === "string"
      ? given.method !== "lp"
      : (given.order ?? given.orderings ?? given.search) !== undefined;
  // It would be refused, or would change nothing.
  if (isAscent || given.capacities !== undefined) refused.add(flag("capacitated"));
}

export function withFitAdvice(message: string): string {
  if (!message.includes("--")) return message;
  const fits = (clause: string, i: number): boolean =>
    i === 0 || NAMES_COMMAND.test(clause) || !clause.match(FLAG)?.every((one) => refused.has(one));
  return message.split("; ").filter(fits).join("; ");
}

export function fitAdviceOf(result: Result): void {
  if (result.warnings) result.warnings = result.warnings.map(withFitAdvice);
  if (result.error) result.error = { ...result.error, message: withFitAdvice(result.error.message) };
}

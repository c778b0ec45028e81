// A comparison of scenarios, as text.

import { type Featured, MOST_NAMES } from "./facts.js";
import { gridsWithin, wrapped } from "./layout.js";
import { limitPhrases } from "./limits.js";
import { changeFacts, differenceRows, differencesOf, unitsOf } from "./scenarios.js";
import { MARGIN_MEANING, worthRows } from "./sensitivity.js";
import { printable, readable, someOf } from "./text.js";

export function comparisonText(plans: readonly Featured[], width: number): string {
  const differences = differencesOf(plans);
  const notes = differences.map((one, i) => {
    const { error, openNames } = one.result;
    const facts = Object.entries(i === 0 ? { opens: openNames } : changeFacts(one));
    const told = facts.flatMap(([verb, names]) => (names ? `${verb} ${someOf(names, Infinity)}` : [])).join("; ");
    const text =
      error?.message ??
      (told || (one.opened ? "the same sites" : openNames ? `opens ${someOf(openNames, Infinity)}` : "no plan"));
    const limits = limitPhrases(one.result);
    const all = limits.length > 0 ? `${text}; limits: ${someOf(limits, MOST_LIMITS, ", ")}` : text;
    return `${wrapped(printable(`${one.name}${i === 0 && !one.result.rank ? " (the baseline)" : ""}: ${all}`), width, 2)}\n`;
  });
  return `${gridsWithin(differenceRows(differences, unitsOf(plans)), width)}\n${notes.join("")}`;
}

const MOST_LIMITS = 6;

export function sensitivityText(plans: readonly Featured[], width: number): string {
  const { upperBound, openNames = [], error, status } = plans[0].result;
  const found = `The best plan${status === "optimal" ? "" : " found"} costs ${readable(upperBound)}, and opens ${someOf(openNames, MOST_NAMES)}.`;
  const head = `${wrapped(printable(upperBound === undefined ? (error?.message ?? "No plan was found.") : found), width, 0)}\n`;
  return plans.length > 1
    ? `${head}${wrapped(MARGIN_MEANING, width, 0)}\n\n${gridsWithin(worthRows(plans), width)}`
    : head;
}

// A comparison of scenarios, as text.

import { type Featured, MOST_NAMES } from "./facts.js";
import { gridsWithin, wrapped } from "./layout.js";
import { changeFacts, differenceRows, differencesOf, unitsOf } from "./scenarios.js";
import { printable, someOf } from "./text.js";

export function comparisonText(plans: readonly Featured[], width: number): string {
  const differences = differencesOf(plans);
  const notes = differences.map((one, i) => {
    const { error, openNames } = one.result;
    const facts = Object.entries(i === 0 ? { opens: openNames && someOf(openNames, MOST_NAMES) } : changeFacts(one));
    const told = facts.flatMap(([verb, names]) => (names ? `${verb} ${names}` : [])).join("; ");
    const text =
      error?.message ??
      (told || (one.opened ? "the same sites" : openNames ? `opens ${someOf(openNames, MOST_NAMES)}` : "no plan"));
    return `${wrapped(printable(`${one.name}${i === 0 ? " (the baseline)" : ""}: ${text}`), width, 2)}\n`;
  });
  return `${gridsWithin(differenceRows(differences, unitsOf(plans)), width)}\n${notes.join("")}`;
}

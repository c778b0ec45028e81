// Whether so many facilities can serve every client, by plain search. It settles small cases only.

import { visitAllowed } from "../costs/lookup.js";
import type { InstanceData } from "../model/instance.js";
import type { Fixed } from "./evaluate.js";

const MOST_CELLS = 4_000_000;
const MOST_LOOKS = 20_000_000;
const MOST_DEPTH = 2000;

/** Undefined if the search would take too long. */
export function hasCover(instance: InstanceData, { open, closed }: Fixed, most: number): boolean | undefined {
  if (instance.facilities * instance.clients > MOST_CELLS) return undefined;
  const options = Array.from({ length: instance.clients }, (_, v) => {
    const allowed: number[] = [];
    visitAllowed(instance, v, (u) => closed.has(u) || allowed.push(u));
    return allowed;
  }).sort((a, b) => a.length - b.length);
  const chosen = new Set(open);
  let looks = 0;
  const search = (from: number): boolean | undefined => {
    let next = from;
    for (; options[next]?.some((u) => chosen.has(u)); next++) looks += options[next].length;
    if (next === options.length) return true;
    if (chosen.size >= most) return false;
    for (const u of options[next]) {
      looks += options[next].length;
      if (looks > MOST_LOOKS || chosen.size > MOST_DEPTH) return undefined;
      chosen.add(u);
      const found = search(next + 1);
      chosen.delete(u);
      if (found !== false) return found;
    }
    return false;
  };
  return search(0);
}

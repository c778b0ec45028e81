// Each site's worth, from the records of a study of sensitivity. The first of them is the best plan.

import type { Result } from "../model/result.js";
import type { Caption, Featured } from "./facts.js";
import { percent, printable, readable, someOf } from "./text.js";

export interface SiteWorth {
  result: Result;
  facility: number;
  name: string;
  isOpen: boolean;
  /** Infinity if there is no plan with the site the other way, and undefined if none was found in time. */
  margin: number | undefined;
}

/** By rising margin, so that the closest decisions come first. */
export function siteWorths([best, ...others]: readonly Featured[]): SiteWorth[] {
  const open = new Set(best.result.open);
  const worths = others.map(({ result }): SiteWorth => {
    const facility = result.site as number;
    const name = String(result.scenario).replace(/ (open|closed)$/, "");
    return {
      result,
      facility,
      name,
      isOpen: open.has(facility),
      margin: result.status === "infeasible" ? Infinity : result.margin,
    };
  });
  return worths.sort((a, b) => (a.margin ?? Number.MAX_VALUE) - (b.margin ?? Number.MAX_VALUE) || 0);
}

export function marginText({ margin, result }: SiteWorth): string {
  if (margin === Infinity) return "no plan";
  return margin === undefined ? "unknown" : `${result.status === "optimal" ? "" : "about "}${readable(margin)}`;
}

/** A header, and a row for each site. */
export function worthRows(plans: readonly Featured[], { currency }: Caption = {}): string[][] {
  const { upperBound = 0, openNames = [] } = plans[0].result;
  const rows = siteWorths(plans).map((worth) => {
    const { name, isOpen, margin = Infinity, result } = worth;
    const now = result.openNames ?? openNames;
    const changes = {
      opens: now.filter((one) => !openNames.includes(one)),
      closes: openNames.filter((one) => !now.includes(one)),
    };
    const told = Object.entries(changes).flatMap(([verb, names]) => {
      const others = names.filter((one) => one !== name);
      return others.length > 0 ? `${verb} ${someOf(others, MOST_CHANGES)}` : [];
    });
    const share = margin / Math.abs(upperBound);
    return [
      printable(name),
      isOpen ? "open" : "closed",
      marginText(worth),
      Number.isFinite(share) ? percent(share) : "-",
      printable(told.join("; ")) || "-",
    ];
  });
  return [
    ["site", "in the best plan", currency ? `margin (${currency})` : "margin", "of the cost", "what else changes"],
    ...rows,
  ];
}

const MOST_CHANGES = 3;

export const MARGIN_MEANING =
  "A site's margin is how much dearer the best plan is with that site the other way. Its opening cost may move by that much before the best plan changes.";

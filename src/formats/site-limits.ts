// From the texts of limits, and the columns that they name, to limits on sites.

import { badInput, counted, quote, someNames } from "../model/errors.js";
import { facilityName } from "../model/instance.js";
import { type LimitSpec, parseLimit } from "../model/limit-specs.js";
import { MAX_WEIGHT } from "../model/limits.js";
import { caseless } from "../model/names.js";
import type { Limit } from "../model/option-types.js";
import { flag } from "../model/settings.js";
import { didYouMean } from "../model/spelling.js";
import { positions, toList } from "../runtime/memory.js";
import type { Draft, LimitColumn, Reading } from "./reading.js";

/** Values that differ only in case, or in the zeros that a spreadsheet puts after a whole number, are one. */
export function groupKey(text: string): string {
  return caseless(text.replace(/^(-?\d+)[.,]0+$/, "$1"));
}

class SiteTable {
  constructor(
    private readonly draft: Draft & { openingCosts: Float64Array },
    private readonly reading: Reading,
    private readonly spec: LimitSpec,
  ) {}

  private fault(source: string | undefined, cause: string): Error {
    return badInput(`${source ?? this.reading.name}: ${flag("limit", quote(this.spec.text))} ${cause}`);
  }

  private column(label: string, holdsGroups: boolean): LimitColumn {
    const { found = [], source, labels } = this.draft.limitColumns ?? {};
    const column = found.findLast((one) => one.label === label && (one.names !== undefined) === holdsGroups);
    if (column) return column;
    // Opening costs need not come from a column.
    if (!holdsGroups && /^opening[ _-]?costs?$/i.test(label))
      return { label, source: this.reading.name, values: this.draft.openingCosts };
    const known = labels
      ? `the columns are ${someNames(labels, 20)}${didYouMean(label, labels)}`
      : `there is no table of sites with labelled columns; give one as ${flag("facilities", "FILE")}`;
    throw this.fault(source, `names the column ${quote(label)}, but ${known}`);
  }

  /** The sites that have all the values of `where`. */
  kept(): number[] {
    let sites = toList(positions(this.draft.facilities));
    for (const [label, wanted] of this.spec.where) {
      const { values, names = [], source } = this.column(label, true);
      const code = wanted === "" ? Number.NaN : names.findIndex((name) => groupKey(name) === groupKey(wanted));
      if (!values.includes(code)) {
        const known = [...new Set(values)].flatMap((one) => names[one] ?? []);
        throw this.fault(
          source,
          `asks for ${quote(wanted)}, but no site has that in the column ${quote(label)}; it holds ${someNames(known)}${didYouMean(wanted, known)}`,
        );
      }
      sites = sites.filter((u) => Object.is(values[u], code));
    }
    return sites;
  }

  /** These sites under each value of `each`, or all together. */
  groups(sites: number[]): [name: string | undefined, sites: number[]][] {
    const { each, min = 0, text } = this.spec;
    if (each === undefined) return [[undefined, sites]];
    const { values, names = [], source } = this.column(each, true);
    const members = names.map((): number[] => []);
    for (const u of sites) members[values[u]]?.push(u);
    const blank = sites.filter((u) => Number.isNaN(values[u])).map((u) => facilityName(this.draft, u));
    if (blank.length === sites.length)
      throw this.fault(source, `finds no site with a value in the column ${quote(each)}`);
    const warn = (cause: string): void => this.reading.warnOfFile(`${flag("limit", quote(text))} ${cause}`);
    if (blank.length > 0)
      warn(
        `leaves out ${counted(blank.length, "site")} with no value in the column ${quote(each)}: ${someNames(blank)}`,
      );
    const empty = [...new Set(values)].flatMap((code) => (members[code]?.length === 0 ? names[code] : []));
    if (empty.length > 0 && min > 0) warn(`asks nothing of ${someNames(empty)}, where no site is left`);
    return members.flatMap((some, code): [string, number[]][] =>
      some.length > 0 ? [[`${each}:${names[code]}`, some]] : [],
    );
  }

  weights(sites: readonly number[]): number[] | undefined {
    if (this.spec.sum === undefined) return undefined;
    const { label, values, source } = this.column(this.spec.sum, false);
    const bad = sites.find((u) => !(Math.abs(values[u]) <= MAX_WEIGHT));
    if (bad === undefined) return sites.map((u) => values[u]);
    throw this.fault(
      source,
      `needs a number in the column ${quote(label)} for the site ${quote(facilityName(this.draft, bad))}; write 0 if it adds nothing`,
    );
  }
}

/** The limits of the option `limit`, in its order. */
export function limitsOfColumns(draft: Draft & { openingCosts: Float64Array }, reading: Reading): Limit[] {
  return (reading.options.limit ?? []).map(parseLimit).flatMap((spec) => {
    const table = new SiteTable(draft, reading, spec);
    const { name, sum, where, min, max } = spec;
    const parts = name === undefined ? [sum, ...where.map((pair) => pair.join(":"))] : [name];
    return table.groups(table.kept()).map(([group, sites]) => ({
      name: [...parts, group].filter((part) => part !== undefined).join(", ") || "open sites",
      sites,
      weights: table.weights(sites),
      min,
      max,
    }));
  });
}

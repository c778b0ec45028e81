// A table of known optima, and how far a result is from its own.

import { exactCount } from "../model/count.js";
import { distancesFrom, type Result } from "../model/result.js";
import type { Reading } from "./reading.js";
import { isEmpty, widthOf } from "./table/cells.js";
import { isValue } from "./table/number-text.js";
import { bareLabel, readPlainTable } from "./table/plain-table.js";

/** The likeliest first. */
const VALUE_LABELS = [
  "reference",
  "optimum",
  "optimal",
  "opt",
  "bestknown",
  "bks",
  "best",
  "objective",
  "value",
  "upperbound",
  "cost",
];
const NAME_LABELS = ["instance", "file", "filename", "path", "name"];
const COUNT_LABELS = ["p", "opencount"];
/** Published values are rounded. A result that is past one by more than this, relatively, is warned of. */
const ROUNDING = 1e-6;

interface Known {
  parts: string[];
  count: number | undefined;
  value: number;
}

const partsOf = (path: string): string[] =>
  path
    .normalize("NFC")
    .split(/[\\/]/)
    .filter((part) => part !== "" && part !== ".");
const stemOf = (name: string): string => name.replace(/(\.[a-z][a-z\d]*)+$/i, "");

export class References {
  private constructor(
    private readonly source: string,
    private readonly byStem: ReadonlyMap<string, Known[]>,
  ) {}

  static async read(reading: Reading): Promise<References> {
    const { rows, numbersAt } = await readPlainTable(reading);
    const labels = rows[0].cells.map(bareLabel);
    const find = (words: string[]): number | undefined =>
      words.map((word) => labels.indexOf(word)).find((at) => at >= 0);
    const [name = 0, value = widthOf(rows[0]) === 2 ? 1 - name : -1, count] = [
      NAME_LABELS,
      VALUE_LABELS,
      COUNT_LABELS,
    ].map(find);
    if (value < 0)
      throw reading.fault(rows[0].line, 'expected a column of names and one labelled "optimum" or "best known"');
    const filled = rows.slice(+!isValue(rows[0].cells[value])).filter(({ cells }) => !isEmpty(cells[value]));
    const values = numbersAt(filled.map((row) => [row, value]));
    const byStem = new Map<string, Known[]>();
    filled.forEach(({ cells }, i) => {
      const own = values[i];
      if (own instanceof Error) throw own;
      const known = { parts: partsOf(String(cells[name])), count: Number(cells[count ?? -1]) || undefined, value: own };
      const stem = stemOf(known.parts.at(-1) ?? "");
      if (!byStem.get(stem)?.push(known)) byStem.set(stem, [known]);
    });
    return new References(reading.name, byStem);
  }

  /** The value of the row whose name agrees with most of the instance's path, from its end; or else a warning. */
  find(instance = "", count?: number): number | string {
    const parts = partsOf(instance);
    const agreement = (known: Known): number => {
      let length = 0;
      while (length < parts.length && known.parts.at(-1 - length) === parts.at(-1 - length)) length++;
      return length;
    };
    const rows = (this.byStem.get(stemOf(parts.at(-1) ?? "")) ?? []).filter(
      (known) => (known.count ?? count) === count,
    );
    const most = Math.max(...rows.map(agreement));
    const values = [...new Set(rows.filter((known) => agreement(known) === most).map(({ value }) => value))];
    return values.length === 1
      ? values[0]
      : `${instance}: ${this.source} has ${values.length > 0 ? "several values" : "no value"} for it`;
  }

  valueFor(result: Result): number | undefined {
    const found = this.find(result.instance, exactCount(result));
    return typeof found === "number" ? found : undefined;
  }

  /** Adds the reference and the distances from it to a result, or a warning. */
  measure(result: Result): void {
    const { instance, bound, upperBound } = result;
    if (bound === undefined) return;
    const found = this.find(instance, exactCount(result));
    const measures = typeof found === "number" ? distancesFrom(found, bound, upperBound) : {};
    const isAbove = (measures.boundToReference ?? 0) < -ROUNDING;
    const warning = isAbove
      ? `${instance}: its bound is above the reference ${found}, which is then of another problem`
      : found;
    Object.assign(result, measures, typeof warning === "string" && { warnings: [...(result.warnings ?? []), warning] });
  }
}

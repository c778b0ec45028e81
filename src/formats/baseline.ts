// An earlier profile, and which differences from it are more than noise.

import { parse } from "csv-parse/browser/esm/sync";
import { messageOf, someNames } from "../model/errors.js";
import { type FromBaseline, PROFILE_VERSION, type Profile, type Spread } from "../model/profile.js";
import type { Reading } from "./reading.js";
import { fromText } from "./table/labels.js";

/** With fewer repeats, ranges that do not overlap show nothing. */
const LEAST_REPEATS = 3;
/** Two processes differ by more than the repeats within one do. */
const LEAST_RATIO = 1.1;
const MOST_BYTES = 2 ** 28;

interface BaselineRow {
  instance: string;
  label: string;
  bound: number;
  seconds: Spread;
  repeats: number;
}

function rowsOfJson(text: string, reading: Reading): BaselineRow[] {
  return text.split("\n").flatMap((line, i) => {
    try {
      if (line.trim() === "") return [];
      const { version, instance, repeats, methods }: Profile = JSON.parse(line);
      if (version > PROFILE_VERSION) throw new Error(`it has version ${version}; upgrade dualoc`);
      if (!Array.isArray(methods)) throw new Error("it has no methods");
      return methods.map(({ label, bound, seconds }) => ({ instance, label, bound, seconds, repeats }));
    } catch (error) {
      throw reading.fault(i + 1, `expected a line of a profile: ${messageOf(error)}`);
    }
  });
}

/** An older file does not say how many repeats it had, but one repeat has no range. */
function rowsOfCsv(text: string): BaselineRow[] {
  return parse<Record<string, string>>(text, { columns: true, skip_empty_lines: true }).map((row) => ({
    instance: fromText(row.instance ?? ""),
    label: fromText(row.method ?? ""),
    bound: Number(row.bound),
    seconds: { median: Number(row.seconds), min: Number(row.minSeconds), max: Number(row.maxSeconds) },
    repeats: row.repeatSeconds?.split(";").length ?? (row.minSeconds === row.maxSeconds ? 1 : LEAST_REPEATS),
  }));
}

function verdictOn(now: Spread, before: Spread): FromBaseline["verdict"] {
  if (now.min > before.max && now.median > LEAST_RATIO * before.median) return "slower";
  return now.max < before.min && LEAST_RATIO * now.median < before.median ? "faster" : "within the noise";
}

const fileOf = (path: string): string | undefined => path.split(/[\\/]/).at(-1);

export class Baseline {
  private constructor(
    private readonly source: string,
    private readonly rows: readonly BaselineRow[],
  ) {}

  static async read(reading: Reading): Promise<Baseline> {
    const text = new TextDecoder().decode(await reading.whole(reading.open(), "profile", MOST_BYTES));
    const isJson = text.trimStart().startsWith("{");
    const rows = isJson ? rowsOfJson(text, reading) : await reading.unlessDamaged("profile", () => rowsOfCsv(text));
    const isWhole = ({ seconds, instance }: BaselineRow): boolean =>
      typeof instance === "string" && [seconds?.median, seconds?.min, seconds?.max].every(Number.isFinite);
    if (rows.length === 0 || !rows.every(isWhole))
      throw reading.fileFault("expected a profile with its times, as dualoc writes it in JSON lines or CSV");
    return new Baseline(reading.name, rows);
  }

  /** Adds the comparison to each method that the baseline has too. Returns a warning for the others. */
  measure({ instance, repeats, methods }: Profile): string[] {
    const exact = this.rows.filter((row) => row.instance === instance);
    const rows = exact.length > 0 ? exact : this.rows.filter((row) => fileOf(row.instance) === fileOf(instance));
    for (const method of methods) {
      const [before, other] = rows.filter(({ label }) => label === method.label);
      if (before === undefined || (other !== undefined && other.instance !== before.instance)) continue;
      const { seconds, bound } = before;
      const isTelling = Math.min(repeats, before.repeats) >= LEAST_REPEATS;
      const verdict = isTelling ? verdictOn(method.seconds, seconds) : "too few repeats";
      method.baseline = { seconds, bound, ratio: method.seconds.median / seconds.median, verdict };
    }
    const lacking = methods.filter(({ baseline }) => baseline === undefined).map(({ label }) => label);
    return lacking.length > 0 ? [`${instance}: ${this.source} has no time for ${someNames(lacking)}`] : [];
  }
}

// Pairs each record of a file with its instance, for `verify`.

import { basename, resolve } from "node:path";
import { hasSameCosts } from "../costs/identity.js";
import { withScenario } from "../costs/scenario.js";
import { latin1 } from "../formats/bytes/bytes.js";
import { HEAD_BYTES } from "../formats/detect.js";
import { Reading, readInputOf } from "../formats/reading.js";
import type { StoredRecord } from "../formats/records/codec.js";
import { readRecords } from "../formats/records/read-records.js";
import { errorInfo, messageOf, quote } from "../model/errors.js";
import type { Instance } from "../model/instance.js";
import type { ReadOptions } from "../model/options.js";
import type { Result } from "../model/result.js";
import { checkOptions, readOptionsOf } from "../model/settings.js";
import { splitItemName } from "../model/stack.js";
import type { Verdict } from "../verify/audit.js";
import { fileAt, InputFinder } from "./batch/find.js";
import type { Found } from "./batch/item.js";
import { loadInstance } from "./batch/process-item.js";
import { foundItem } from "./batch/stacks.js";
import { verify } from "./direct.js";
import { holdPipes, NODE, NPZ_MAGIC } from "./files/platform.js";
import { recordsOfColumns, StackItems } from "./verify-stacks.js";

export interface Checked {
  name: string;
  /** Undefined for a record of an instance that was not among those given, or of an item that was never begun. */
  verdict?: Verdict;
}

function groupBy(found: readonly Found[], keyOf: (name: string) => string): Map<string, Found[]> {
  const groups = new Map<string, Found[]>();
  for (const one of found) {
    const key = keyOf(one.name ?? "");
    if (!groups.get(key)?.push(one)) groups.set(key, [one]);
  }
  return groups;
}

class Instances {
  private readonly byPath: Map<string, Found[]>;
  private readonly byFileName: Map<string, Found[]>;
  private latest: { found: Found; options: string; instance: Promise<Instance> } | undefined;

  constructor(
    readonly found: readonly Found[],
    private readonly flags: ReadOptions,
  ) {
    this.byPath = groupBy(found, resolve);
    this.byFileName = groupBy(found, basename);
  }

  /** Those at the record's path or, since files get moved, those of its file name. */
  namedIn({ instance = "" }: Result): Found[] {
    return this.byPath.get(resolve(instance)) ?? this.byFileName.get(basename(instance)) ?? [];
  }

  /** The first of the candidates that has the record's costs. */
  async matching(candidates: readonly Found[], record: Result): Promise<Found | undefined> {
    for (const found of candidates) {
      // One that cannot be read is no match; if it is the only candidate, `check` reports why.
      const instance = await this.load(found, record).catch(() => undefined);
      const posed = instance && withScenario(instance, record.options ?? {});
      if (posed && hasSameCosts(String(record.fingerprint), posed)) return found;
    }
    return undefined;
  }

  async check(found: Found, record: StoredRecord, proof?: string): Promise<Checked> {
    const name = `${found.name ?? ""}${record.scenario === undefined ? "" : `, scenario ${quote(record.scenario)}`}`;
    const { source } = found;
    try {
      if (record.status === "error")
        throw new Error(`the record holds no result, only the error: ${record.error?.message}`);
      const instance = await this.load(found, record);
      const whole =
        typeof record.completed === "function"
          ? record.completed(instance, source.kind === "item" ? source.settings : undefined)
          : record;
      return { name, verdict: verify(instance, whole, { proof }) };
    } catch (error) {
      return { name, verdict: { ok: false, proved: [], failures: [messageOf(error)], unproved: [] } };
    }
  }

  /** Reads it as the record says that it was read, unless the flags say otherwise. */
  private load(found: Found, record: Result): Promise<Instance> {
    const options = { ...readInputOf(record.options ?? {}, record.method), ...this.flags };
    checkOptions(readOptionsOf(options));
    if (this.latest?.found !== found || this.latest.options !== JSON.stringify(options)) {
      this.latest = {
        found,
        options: JSON.stringify(options),
        instance: loadInstance(found.source, options, {}) as Promise<Instance>,
      };
    }
    return this.latest.instance;
  }
}

async function* recordsIn(path: string): AsyncGenerator<StoredRecord> {
  const reading = new Reading(path, {}, NODE);
  const stream = reading.open();
  const holdsColumns = NPZ_MAGIC.test(latin1(await stream.peek(4), HEAD_BYTES));
  yield* holdsColumns ? recordsOfColumns(stream, reading) : readRecords(reading, stream);
}

/** The item of a stack that a record is of, or the fault that keeps it from being read. */
async function itemOf(record: StoredRecord, stacks: StackItems): Promise<Found | undefined> {
  try {
    const stack = await stacks.find(record.instance, record.options ?? {});
    return stack && foundItem(stack, 0, record.options);
  } catch (error) {
    return { name: record.instance, source: { kind: "failure", error: errorInfo(error) }, bytes: 0 };
  }
}

/** With no `inputs`, each record is checked against the file that it names. */
export async function* verifyRecords(
  inputs: readonly string[],
  path: string,
  { proof, ...flags }: ReadOptions & { proof?: string },
): AsyncGenerator<Checked> {
  checkOptions(flags);
  const found: Found[] = [];
  for await (const one of new InputFinder(flags, undefined, [path, proof]).findEach(inputs)) found.push(one);
  const read = await holdPipes(flags);
  const instances = new Instances(found, read);
  const stacks = new StackItems(
    found.map(({ name = "" }) => name),
    read,
  );
  let unmatched: Result | undefined;
  let matched = 0;
  for await (const record of recordsIn(path)) {
    const name = String(record.instance);
    // Such an item claims nothing.
    if (record.stoppedBy === "interrupt" && record.bound === undefined && splitItemName(name)) {
      yield { name };
      continue;
    }
    const item = await itemOf(record, stacks);
    const named = item ? [item] : inputs.length > 0 ? instances.namedIn(record) : [fileAt(name, false)];
    // A lone instance may also be a renamed copy, which its fingerprint shows.
    const candidates = named.length === 0 && found.length === 1 ? found : named;
    const own = named.length === 1 ? named[0] : ((await instances.matching(candidates, record)) ?? named[0]);
    if (own !== undefined) matched++;
    else if (unmatched === undefined) {
      unmatched = record;
      continue;
    }
    yield own === undefined ? { name } : await instances.check(own, record, proof);
  }
  await stacks.close();
  // If no record is of any given instance, checking the first anyway makes the mismatch a failure.
  if (unmatched !== undefined)
    yield matched === 0 ? await instances.check(found[0], unmatched) : { name: String(unmatched.instance) };
}

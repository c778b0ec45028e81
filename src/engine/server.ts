// What `dualoc serve` does with one request. docs/research.md describes the requests and their answers.

import { createInstance, type InstanceInput, withOpeningCosts } from "../costs/create-instance.js";
import { openInput } from "../formats/detect.js";
import { withCallNoted } from "../formats/in-memory.js";
import { readOpened } from "../formats/read-opened.js";
import { Reading, readInputOf } from "../formats/reading.js";
import { runDirectly } from "../jobs/direct.js";
import { badInput, type ErrorInfo, errorInfo, invalidOption, messageOf, quote } from "../model/errors.js";
import type { Instance } from "../model/instance.js";
import { type AnyOptions, QUESTIONS } from "../model/options.js";
import type { Result } from "../model/result.js";
import type { Keep } from "../model/result-columns.js";
import { checkOptions, type Goal, readOptionsOf, sideFilesOf } from "../model/settings.js";
import { didYouMean } from "../model/spelling.js";
import type { StackData } from "../model/stack.js";
import type { Place } from "../runtime/memory.js";
import { answerStack } from "./batch/run-stack.js";
import { verify } from "./direct.js";
import { answerOne } from "./engine.js";
import { descriptorOf } from "./files/pipes.js";
import { NODE } from "./files/platform.js";
import { checkExtension } from "./files/write.js";
import { writeColumns } from "./output/columns-file.js";
import { hasStackedSideFile, openArrayFiles, StackFile } from "./readers/stack-file.js";
import { batchRequestOf, type Runner } from "./runner.js";

const CALLS: readonly string[] = ["load", "bound", ...QUESTIONS, "verify"];
const FIELDS = [
  "id",
  "call",
  "key",
  "instance",
  "arrays",
  "openingCosts",
  "warm",
  "packed",
  "options",
  "output",
  "record",
];

/** Such a bound takes less time than its way through a batch does, and needs no threads. */
const QUICK_CELLS = 2 ** 17;

interface Asked {
  /** Comes back with the answer. */
  id?: unknown;
  call: "load" | Goal | "verify";
  /** What the instance is kept under. Without `instance` or `arrays`, the one that is kept there is meant. */
  key?: string;
  /** A path, or what `createInstance` takes. */
  instance?: string | InstanceInput;
  /** In place of that: the path of a .npy file for each array. */
  arrays?: Record<string, string>;
  /** For this call alone. */
  openingCosts?: number[] | string;
  /** Whether the result's long lists of doubles are to come in base 64, which is several times quicker than digits. */
  packed?: boolean;
  /** Whether to start from the last result, which spares sending that back. */
  warm?: boolean;
  /** Those of the call, and beside a path or arrays those for reading. */
  options?: AnyOptions;
  /** Where the columns of a stack go. */
  output?: string;
  /** What `verify` is to check. */
  record?: Result;
}

function parseRequest(line: string): Asked {
  try {
    const value: unknown = JSON.parse(line);
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Asked;
  } catch (error) {
    throw badInput(`the request is not JSON: ${messageOf(error)}`);
  }
  throw badInput("expected a request as a JSON object with a call");
}

function unpacked(costs: number[] | string): ArrayLike<number> {
  if (typeof costs !== "string") return costs;
  const { buffer, length } = new Uint8Array(Buffer.from(costs, "base64"));
  if (length % 8 !== 0) throw badInput("openingCosts: expected a list of numbers, or their doubles in base 64");
  return new Float64Array(buffer);
}

function withPackedLists({ z, x, slack, ...others }: Result): object {
  const packed = (list?: number[]): string | undefined =>
    list && Buffer.from(new Float64Array(list).buffer).toString("base64");
  return Object.assign(others, { z: packed(z), x: packed(x), slack: packed(slack) });
}

function checkRequest(asked: Asked): void {
  const stray = Object.keys(asked).find((field) => !FIELDS.includes(field));
  if (stray !== undefined) throw badInput(`a request has no field ${quote(stray)}${didYouMean(stray, FIELDS)}`);
  if (!CALLS.includes(asked.call))
    throw badInput(`call: expected one of ${CALLS.join(", ")}, found ${quote(asked.call)}`);
  const { instance, arrays, options, output } = asked;
  if (instance !== undefined && arrays !== undefined) throw badInput("expected an instance or arrays, found both");

  const paths = [...Object.values(arrays ?? {}), output ?? "", typeof instance === "string" ? instance : ""];
  if (paths.some((path) => typeof path !== "string")) throw badInput("expected the paths of files as text");
  checkOptions(options ?? {});
  if ([...paths, ...sideFilesOf(options ?? {})].some((path) => path === "-" || descriptorOf(path) === 0))
    throw badInput("standard input holds the requests, so it cannot be read as a file");
}

export class Server {
  private readonly kept = new Map<string, Instance>();
  private last: Result | undefined;

  constructor(
    private readonly runner: Runner,
    private readonly signal: AbortSignal,
  ) {}

  /** A faulty request gets an `error` in place of a `result`. */
  async answer(line: string): Promise<{ id?: unknown; result?: unknown; error?: ErrorInfo }> {
    let id: unknown;
    try {
      const asked = parseRequest(line);
      id = asked.id;
      checkRequest(asked);
      return { id, result: await this.resultOf(asked) };
    } catch (error) {
      return { id, error: errorInfo(error) };
    }
  }

  private async resultOf(asked: Asked): Promise<unknown> {
    const { call, openingCosts, options = {} } = asked;
    const input = await this.inputOf(asked);
    if (input instanceof StackFile) return this.columnsOf(input, asked).finally(() => input.close());
    const instance = openingCosts === undefined ? input : withOpeningCosts(input, unpacked(openingCosts));
    const { facilities, clients, warnings } = instance;
    if (call === "load") return { facilities, clients, warnings };
    if (call === "verify") return verify(instance, asked.record as Result, options);
    if (asked.warm && this.last === undefined) throw badInput("warm: there is no earlier result to start from");
    const own = asked.warm ? { ...options, start: this.last } : options;
    const isQuick =
      call === "bound" && facilities * clients <= QUICK_CELLS && (own.orderings ?? own.search) === undefined;
    this.last = isQuick
      ? (runDirectly(call, instance, own) as Result)
      : await answerOne(this.runner, call, instance, { ...own, signal: this.signal });
    return asked.packed ? withPackedLists(this.last) : this.last;
  }

  private async inputOf({ call, key = "", instance, arrays, options = {} }: Asked): Promise<Instance | StackFile> {
    let found = this.kept.get(key);
    if (arrays !== undefined || typeof instance === "string") {
      const input = readInputOf(options, call);
      const reading = new Reading(arrays ? "the arrays" : (instance as string), input, NODE, { signal: this.signal });
      const opened = arrays ? openArrayFiles(arrays) : await openInput(reading);
      const stack = await StackFile.open(opened, reading, await hasStackedSideFile(input));
      if (stack !== undefined) return stack;
      found = withCallNoted(await readOpened(opened, reading), readOptionsOf(options));
    } else if (instance !== undefined) found = createInstance(instance);
    if (found === undefined)
      throw badInput(`the request has no instance, and none is kept under the key ${quote(key)}`);
    this.kept.set(key, found);
    return found;
  }

  private async columnsOf(file: StackFile, { call, options = {}, output, openingCosts }: Asked): Promise<object> {
    if (call === "load" || call === "verify" || openingCosts !== undefined)
      throw invalidOption(`${openingCosts ? "openingCosts" : call} does not apply to a stack`);
    if (output === undefined) throw badInput("the input is a stack, so the request needs an output for its columns");
    checkExtension(output, ["npz"], "columns");
    const { outline } = file;
    const keep = (): Keep => (options.certificate ? "certificate" : "summary");
    const ranges = (place: Place): AsyncIterable<StackData> => file.ranges(undefined, place);
    const asked = batchRequestOf(call, options);
    const { columns, request, warnings } = await answerStack(
      this.runner,
      outline,
      asked,
      { signal: this.signal },
      keep,
      ranges,
    );
    const { name: instance, facilities, clients } = outline.base;
    await writeColumns(output, columns, {
      instance,
      isStack: true,
      facilities,
      clients,
      options: request.settings,
      warnings,
    });
    return { length: outline.length, warnings };
  }
}

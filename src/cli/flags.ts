// The flags that several commands share, and how their text becomes values.

import { type Command, InvalidArgumentError, Option } from "commander";
import { COLUMN_ROLES, INPUT_FORMATS, ORDER_RULES, type ReadOptions, ROUNDINGS } from "../model/options.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function toNumber(text: string): number {
  if (NUMBER.test(text.trim())) return Number(text);
  throw new InvalidArgumentError("Expected a number.");
}

export function toCount(text: string): number {
  const count = toNumber(text);
  if (Number.isSafeInteger(count) && count >= 1) return count;
  throw new InvalidArgumentError("Expected a whole number from 1.");
}

/** Names between commas or line ends. One that holds a comma goes in double quotes. */
export function toNames(text: string, earlier: string[] = []): string[] {
  const names = (text.match(/\s*"(?:[^"]|"")*"(?=\s*(?:,|$))|[^,\r\n]+/gm) ?? [])
    .map((name) => name.trim())
    .filter((name) => name !== "");
  return earlier.concat(names.map((name) => (/^".*"$/s.test(name) ? name.slice(1, -1).replaceAll('""', '"') : name)));
}

function toJoined(text: string, earlier?: string): string {
  return earlier === undefined ? text : `${earlier},${text}`;
}

export function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}

export function addReadFlags(command: Command): Command {
  return command
    .optionsGroup("Input:")
    .option("--opening-costs <number|file>", "opening costs, in place of the file's own", (text) =>
      NUMBER.test(text) ? Number(text) : text,
    )
    .option(
      "--facilities <file>",
      "the candidate sites, with their places or opening costs; the input is then the clients",
    )
    .option("--facilities-sheet <name>", "the sheet that holds the candidate sites")
    .option("--demands <file>", "demands by name")
    .option("--columns <role=label,...>", `which column is which; the roles are ${COLUMN_ROLES.join(", ")}`, toJoined)
    .option("--facility-columns <role=label,...>", "the same for the candidate sites", toJoined)
    .addOption(choice("--rows <side>", "which way round a matrix is", ["clients", "facilities"]))
    .option("--cost-per-distance <number>", "multiply every serving cost", toNumber)
    .addOption(choice("--round <way>", "round each distance, before demand and rate (default: none)", ROUNDINGS))
    .addOption(choice("--input-format <name>", "the format, if the content does not tell", INPUT_FORMATS))
    .addOption(choice("--decimal <mark>", "the decimal mark, if the numbers do not tell", ["point", "comma"]))
    .option("--encoding <name>", "the encoding of text that is not Unicode (default: windows-1252)")
    .option("--sheet <name>", "the sheet of a workbook")
    .option("--max-cells <count>", "refuse a larger matrix (default: 250 million)", toCount);
}

export function addFixingFlags(command: Command): Command {
  return command
    .option("--open <names>", "fix these facilities open, as A,B", toNames)
    .option("--closed <names>", "fix these facilities closed", toNames)
    .option("--seed <number>", "the seed of every random choice (default: 1)", toNumber);
}

export function addCountFlags(command: Command): Command {
  return command
    .option("-p, --open-count <count>", "open exactly this many facilities", toCount)
    .option("--min-open <count>", "open at least this many", toNumber)
    .option("--max-open <count>", "open at most this many", toCount);
}

export function addServiceFlags(command: Command): Command {
  return command
    .option("--max-distance <distance>", "forbid pairs that are farther apart, before demand and rate", toNumber)
    .option("--unserved-cost <cost>", "let clients go unserved, at this cost for each unit of demand", toNumber);
}

export function addOrderFlag(command: Command): Command {
  return command.option(
    "--order <rule|names|@file>",
    `${ORDER_RULES.join(", ")}; every client by name; or a file with a list or a record`,
  );
}

export function addClusterFlags(command: Command): Command {
  return command
    .addOption(new Option("--redis <url>", "the Redis of a cluster").env("DUALOC_REDIS_URL"))
    .option("--queue <name>", "keeps clusters apart that share a Redis (default: dualoc)")
    .option("--threads <count>", "threads to use (default: the cores available)", toCount);
}

export interface BatchFlags extends ReadOptions {
  timeLimit?: number;
  certificate?: boolean;
  format?: "table" | "json" | "csv";
  output?: string;
  resume?: boolean;
  force?: boolean;
  html?: string;
  assignment?: string;
  proof?: string;
  checkpoint?: string;
  memory?: number;
  threads?: number;
  redis?: string;
  queue?: string;
}

/** What `bound` and `solve` have in common. */
export function addBatchFlags(command: Command): Command {
  addCountFlags(command.argument("<inputs...>", "files, folders, globs, or - for standard input"));
  return addRunFlags(command)
    .optionsGroup("Output:")
    .option("--assignment <file>", "write who is served from where: .csv, .geojson, .xlsx or .opt");
}

/** What `curve` has too. */
export function addRunFlags(command: Command): Command {
  addFixingFlags(addServiceFlags(command))
    .option("--time-limit <seconds>", "for each instance; the best so far is returned", toNumber)
    .optionsGroup("Output:")
    .addOption(choice("--format <name>", "default: table, or by the output's extension", ["table", "json", "csv"]))
    .option("--certificate", "add z, x, the order and the assignment to each record")
    .option("-o, --output <file>", "write each record there as soon as it is finished")
    .addOption(new Option("--resume", "go on with an output that was begun").conflicts("force"))
    .option("--force", "overwrite an existing output")
    .option("--html <file>", "also write a report")
    .optionsGroup("Machines:")
    .option("--memory <megabytes>", "for the instances in hand at one time (default: half the machine's)", toCount);
  return addReadFlags(addClusterFlags(command));
}

// Flags from the table of options, and how their text becomes values.

import { type Command, InvalidArgumentError, Option } from "commander";
import type { OptionType } from "../model/option-types.js";
import type { AnyOptions, EngineOptions, OptionKey, OptionRow, OutputOptions, Taker } from "../model/options.js";
import { flag, rowsTakenBy } from "../model/settings.js";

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

export type BatchFlags = AnyOptions & OutputOptions & EngineOptions;

const PARSERS: Partial<Record<OptionType<unknown>["syntax"], (text: string, earlier: never) => unknown>> = {
  number: toNumber,
  count: toCount,
  names: toNames,
  joined: toJoined,
  repeated: (text, earlier: string[] = []) => [...earlier, text],
  "number or text": (text) => (NUMBER.test(text) ? Number(text) : text),
};

/** A switch that is on by default gets a flag that turns it off. */
function flagOf(key: OptionKey, { type, help, short, heading, default: usual }: OptionRow): Option {
  const isSwitch = type.syntax === "switch";
  const name = isSwitch ? flag(key).replace("--", usual ? "--no-" : "--") : flag(key, `<${type.placeholder}>`);
  const option = new Option(
    short ? `${short}, ${name}` : name,
    isSwitch || usual === undefined ? help : `${help} (default: ${usual})`,
  );
  const parser = PARSERS[type.syntax];
  if (parser) option.argParser(parser as (text: string) => unknown);
  if (type.choices) option.choices(type.choices);
  if (key === "redis") option.env("DUALOC_REDIS_URL");
  if (key === "resume") option.conflicts("force");
  return option.helpGroup(heading ?? "Options:");
}

/** Adds the flags that the table gives to the command of this name. */
export function withFlags(command: Command): Command {
  for (const [key, row] of rowsTakenBy(command.name() as Taker)) if (row.help) command.addOption(flagOf(key, row));
  return command;
}

export const INPUTS = ["<inputs...>", "files, folders, globs, or - for standard input"] as const;

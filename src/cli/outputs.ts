// One rule for every file that a command writes, applied before any work is done.

import { accessSync, constants, existsSync, openSync, realpathSync, type Stats, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { descriptorOf, isReadOnce } from "../engine/files/pipes.js";
import { readStart } from "../engine/files/read.js";
import { writeFailure } from "../engine/files/system-errors.js";
import { checkExtension } from "../engine/files/write.js";
import { DualocError, invalidOption, messageOf, writeFailed } from "../model/errors.js";
import { atTheEnd, tellWarnings } from "./terminal.js";

const START_BYTES = 2048;
const POLL_MS = 50;

export interface Output {
  path: string;
  /** Tells by its start whether a file that is there may be replaced, or gone on with, unasked. */
  isOurs?(start: string): boolean;
  /** What to do about one that may not. */
  fix?: string;
}

export function isStandardOutput(path: string | undefined): boolean {
  return path === undefined || path === "-" || descriptorOf(path) === 1;
}

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw writeFailure(path, error);
  }
}

function realPathOf(path: string): string {
  if (existsSync(path)) return realpathSync.native(path);
  return existsSync(dirname(path)) ? join(realpathSync.native(dirname(path)), basename(path)) : resolve(path);
}

/** Links, and names that differ only in case, may lead to one file. */
function identityOf(path: string): string {
  if (!existsSync(path)) return realPathOf(path);
  const { dev, ino } = statSync(path, { bigint: true });
  return ino === 0n ? realPathOf(path) : `${dev}:${ino}`;
}

/** Refuses a file with content that is not ours to replace, and a place that cannot be written. */
export function checkOutput({ path, isOurs, fix = "give --force to replace it" }: Output, force = false): void {
  if (descriptorOf(path) !== undefined) return;
  const stats = statsOf(path);
  try {
    if (stats?.isDirectory()) throw { code: "EISDIR" };
    accessSync(stats ? path : dirname(path), constants.W_OK);
    if (
      force ||
      !stats?.isFile() ||
      stats.size === 0 ||
      isOurs?.(readStart(path, Buffer.alloc(START_BYTES)).toString())
    )
      return;
  } catch (error) {
    throw writeFailure(path, error);
  }
  throw invalidOption(`${path} already exists; ${fix}`);
}

/** Opening a FIFO waits for its reader, deaf to signals. This waits instead, and holds it open so that the reader stays. */
async function awaitReader(path: string, signal: AbortSignal): Promise<void> {
  for (; !signal.aborted; await sleep(POLL_MS)) {
    try {
      openSync(path, constants.O_WRONLY | constants.O_NONBLOCK);
      return;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ENXIO") throw writeFailure(path, error);
    }
  }
  throw new DualocError("INTERRUPTED", `${path}: interrupted while waiting for a reader`);
}

async function lockOutput(path: string): Promise<void> {
  const { lock, releaseLocks } = await import("../engine/output/lock.js");
  atTheEnd(releaseLocks);
  const isOurs = await lock(realPathOf(path)).catch((error) => {
    tellWarnings([`${path}: cannot lock it (${messageOf(error)}); let no other run write to it`]);
    return true;
  });
  if (!isOurs)
    throw writeFailed(
      `${path}: it is locked by another run that is writing to it; wait for that, or choose another name`,
    );
}

/** Checks a run's outputs, also against its inputs and each other, and keeps other runs off them. */
export async function claimOutputs(
  outputs: readonly Output[],
  inputs: readonly string[],
  force: boolean | undefined,
  signal: AbortSignal,
): Promise<void> {
  const files = outputs.filter(({ path }) => path !== "-" && descriptorOf(path) === undefined);
  const taken = new Set(inputs.filter((path) => !isReadOnce(path)).map(identityOf));
  for (const output of files) {
    const { path } = output;
    const stats = statsOf(path);
    if (stats === undefined || stats.isFile()) {
      if (taken.has(identityOf(path)))
        throw invalidOption(`${path} is also an input or another output; choose another name`);
      taken.add(identityOf(path));
      await lockOutput(path);
    }
    checkOutput(output, force);
    if (stats?.isFIFO()) await awaitReader(path, signal);
  }
}

/** A report and the like cannot share standard output with the records unless the user insists by its full name. */
export function refuseDash(flag: string, path: string): void {
  if (path === "-") throw invalidOption(`${flag} needs the name of a file; for standard output give /dev/stdout`);
}

export function reportOutput(path: string, force = false): Output {
  refuseDash("--html", path);
  const output = { path, isOurs: (start: string): boolean => OWN_REPORT.test(start) };
  // That a user's file is in the way is the more useful thing to say.
  checkOutput(output, force);
  checkExtension(path, force ? ["html", "htm", "csv", "json"] : ["html", "htm"], "a report");
  return output;
}

/** How every release begins its pages. */
const OWN_REPORT =
  /^<!doctype html>[\s\S]{0,600}(<meta name="generator" content="dualoc">|<title>dualoc (bound|solve|curve|profile)\b)/;

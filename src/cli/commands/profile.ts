import { type Command, InvalidArgumentError } from "commander";
import { InputFinder } from "../../engine/batch/find.js";
import { NoInstance } from "../../engine/batch/process-item.js";
import { holdPipes } from "../../engine/files/platform.js";
import { checkExtension, replaceFile } from "../../engine/files/write.js";
import type { ProfileOptions } from "../../engine/profile/profiler.js";
import { defaultThreads } from "../../engine/threads/capacity.js";
import { type Case, caseOf, type NamedScenario, named } from "../../jobs/compare.js";
import { requestOf } from "../../jobs/direct.js";
import { counted, invalidOption, messageOf } from "../../model/errors.js";
import { METHODS, type Method, SEARCHES } from "../../model/option-types.js";
import type { AnyOptions, OptionKey, OutputOptions, ReadOptions } from "../../model/options.js";
import type { Measured, Profile } from "../../model/profile.js";
import { isQuestion } from "../../model/questions.js";
import { distancesFrom, failedResult } from "../../model/result.js";
import { checkOptions, flag, readOptionsOf, resolveSettings, sideFilesOf } from "../../model/settings.js";
import { comparisonRows, standingsOf } from "../../report/comparison.js";
import { readBaseline, readOrder, readReferences } from "../flag-files.js";
import { choice, toCount, toNames, withFlags } from "../flags.js";
import { formatOf, showsOnScreen } from "../open-destination.js";
import { claimOutputs, isStandardOutput, reportOutput } from "../outputs.js";
import { EXIT, interruptSignal, print, screenWidth, showLine, tell, tellWarnings } from "../terminal.js";

interface ProfileFlags
  extends ReadOptions,
    OutputOptions,
    Pick<ProfileOptions, "orderings" | "repeats" | "tolerance" | "timeLimit" | "seed" | "search"> {
  method?: (Method | "solve")[];
  scenarios?: string;
  baseline?: string;
  threads?: number;
  cpuProf?: string;
}

function toMethods(text: string, earlier?: string[]): string[] {
  const names = toNames(text, earlier);
  if (names.length > 0 && names.every((name) => name === "solve" || METHODS.includes(name as Method))) return names;
  throw new InvalidArgumentError(`Expected some of ${METHODS.join(",")},solve.`);
}

/** A row is a bound, unless it names a question, or has an option that only `solve` takes. */
function profiledCase(row: NamedScenario & { method?: string }, shared: AnyOptions): Case {
  const { method, ...others } = row;
  const needsTree = (row.gap ?? row.nodeLimit ?? row.startPlan) !== undefined;
  const { command = isQuestion(method) ? method : needsTree ? "solve" : "bound" } = row;
  const own = isQuestion(method) ? others : row;
  if (command !== "bound") return caseOf({ ...own, command }, { ...shared, tolerance: undefined });
  return { ...caseOf({ ...own, command: "solve" }, shared), goal: "bound" };
}

/** Any faulty row ends the run, since a profile without it would mislead. */
async function readProfiled(path: string, flags: ProfileFlags): Promise<Case[]> {
  const { tolerance, timeLimit, seed } = flags;
  const shared = { ...readOptionsOf(flags), tolerance, timeLimit, seed };
  const cases = await (await import("../scenario-table.js")).readCases(path, shared, profiledCase);
  for (const one of cases) {
    try {
      if (one.fault) throw one.fault;
      if (one.options.order) one.options.order = (await readOrder(String(one.options.order))).order;
      tellWarnings(requestOf(one.goal, one.options, "command").warnings?.map((text) => `${one.place}: ${text}`));
    } catch (error) {
      throw invalidOption(
        named(failedResult(undefined, resolveSettings("bound", {}), error), one).error?.message ?? "",
      );
    }
  }
  return cases;
}

async function* measureAll(inputs: string[], flags: ProfileFlags, signal: AbortSignal): AsyncGenerator<Measured> {
  const read = await holdPipes(readOptionsOf(flags), signal);
  const cases = flags.scenarios === undefined ? undefined : await readProfiled(flags.scenarios, flags);
  const cpu = flags.cpuProf
    ? await (await import("../../engine/profile/cpu.js")).startCpuProfiling(flags.cpuProf)
    : undefined;
  const { Profiler } = await import("../../engine/profile/profiler.js");
  const threads = flags.threads ?? defaultThreads();
  const profiler = new Profiler({
    ...flags,
    methods: flags.method,
    cases,
    threads,
    read,
    signal,
    nodeFlags: cpu?.nodeFlags,
  });
  try {
    for await (const found of new InputFinder(read, signal, [
      flags.output,
      flags.html,
      flags.reference,
      flags.scenarios,
      flags.baseline,
    ]).findEach(inputs)) {
      const measured = await profiler.measure(found).catch((error) => {
        if (error instanceof NoInstance) return;
        if (!signal.aborted) tell(`dualoc: error: ${messageOf(error)}`);
        process.exitCode = EXIT.failed;
      });
      if (measured) yield measured;
      if (signal.aborted) return;
    }
  } finally {
    await profiler.close();
    await cpu?.stop();
  }
}

const METHOD_OF_FLAG = { tolerance: "lp", orderings: "dualoc", search: "dualoc" } as const;

async function profile(inputs: string[], flags: ProfileFlags, command: Command): Promise<void> {
  const { output, html, tolerance, timeLimit, seed, threads } = flags;
  checkOptions({ ...readOptionsOf(flags), tolerance, timeLimit, seed, threads });
  const clash = ["method", "orderings", "search"].find((key) => command.getOptionValueSource(key) === "cli");
  if (flags.scenarios !== undefined && clash)
    throw invalidOption(`${clash} does not apply beside --scenarios; make it a column of that table`);
  const signal = interruptSignal();
  for (const [key, method] of Object.entries(METHOD_OF_FLAG)) {
    const isIdle = command.getOptionValueSource(key) === "cli" && flags.method?.includes(method) === false;
    if (isIdle) tellWarnings([`${flag(key as OptionKey)} has no effect without the method ${method}`]);
  }
  if (output !== undefined) checkExtension(output, ["jsonl", "json", "ndjson", "csv", "txt"], "a profile");
  const outputs = [
    ...(output === undefined ? [] : [{ path: output }]),
    ...(html === undefined ? [] : [reportOutput(html, flags.force)]),
  ];
  const tables = [flags.scenarios, flags.baseline].filter((path) => path !== undefined);
  await claimOutputs(outputs, [...inputs, ...sideFilesOf(flags), ...tables], flags.force, signal);
  const baseline = await readBaseline(flags.baseline);
  const { ResultFile } = await import("../../engine/output/result-file.js");
  const { PROFILE_HEADER, profileRows } = await import("../../formats/write/profile.js");
  const { profileText } = await import("../../report/profile.js");
  const { gridsWithin } = await import("../../report/layout.js");
  const format = formatOf(flags) as NonNullable<OutputOptions["format"]>;
  let file: InstanceType<typeof ResultFile> | undefined;
  let written = 0;
  const write = async (text: string): Promise<void> => {
    if (output === undefined || isStandardOutput(output)) return print(text);
    file ??= new ResultFile(output);
    file.append([{ index: written++, text }]);
  };
  const textOf = { json: (one: Profile): string => `${JSON.stringify(one)}\n`, csv: profileRows, table: profileText }[
    format
  ];
  // A person gets the comparison first. A file or a pipe gets each instance as soon as it is measured.
  const waits = showsOnScreen(flags);
  const all: Measured[] = [];
  const references = await readReferences(flags.reference);
  for await (const measured of measureAll(inputs, flags, signal)) {
    const known = references?.find(measured.profile.instance);
    for (const method of typeof known === "number" ? measured.profile.methods : [])
      Object.assign(method, distancesFrom(known as number, method.bound, method.upperBound));
    tellWarnings([...(measured.profile.warnings ?? []), ...(typeof known === "string" ? [known] : [])]);
    tellWarnings(baseline?.measure(measured.profile));
    if (all.push(measured) === 1 && format === "csv") await write(PROFILE_HEADER);
    if (!waits) await write(textOf(measured.profile));
    else if (process.stderr.isTTY) showLine(`measured ${counted(all.length, "instance")}`);
  }
  const profiles = all.map((measured) => measured.profile);
  if (waits && process.stderr.isTTY) showLine("");
  if (format === "table" && all.length > 1)
    await write(
      `${gridsWithin(comparisonRows(standingsOf(profiles)), waits ? screenWidth(process.stdout) : Infinity)}\n`,
    );
  if (waits) await write(profiles.map((one) => profileText(one, process.stdout.columns || 80)).join(""));
  tellWarnings(file?.finish());
  if (html !== undefined && all.length > 0)
    replaceFile(html, [(await import("../../report/html/pages.js")).profilePage(all)]);
  if (signal.aborted) process.exitCode = EXIT.interrupted;
}

export function defineProfile(program: Command): void {
  const command = program
    .command("profile")
    .description("compare methods, phases and thread counts on your instances")
    .argument("<inputs...>", "files, folders or globs")
    .option(
      "--method <names>",
      `the methods to measure, among which may be solve (default: ${METHODS.join(",")})`,
      toMethods,
    )
    .option(
      "--scenarios <table>",
      "measure the rows of this table: a name, then a column for each flag of bound or solve",
    )
    .option("--baseline <file>", "compare the times with those of an earlier profile, in JSON lines or CSV")
    .option("--orderings <count>", "the length of the search", toCount, 1000)
    .addOption(choice("--search <kind>", "how its orderings are chosen (default: guided)", SEARCHES))
    .option("--repeats <count>", "timed runs after the warm-up", toCount, 5)
    .option("--cpu-prof <folder>", "write a CPU profile of each thread, for Chrome's DevTools");
  withFlags(command).action(profile);
}

import { counted } from "../model/errors.js";
import { bestPlanFor, type MethodProfile, type Profile, type Spread } from "../model/profile.js";
import type { Phase } from "../runtime/progress.js";
import { gridsWithin, wrapped } from "./layout.js";
import { change, duration, grid, percent, printable, readable, whole } from "./text.js";

const PROFILED_PHASES: readonly Phase[] = ["sort", "ascent", "check", "plan", "tree"];

function spreadText({ median, min, max }: Spread): string {
  return `${duration(median)} ±${Math.round((50 * (max - min)) / (median || 1))}%`;
}

function workDone({ orderings, sweeps, nodes }: MethodProfile): string {
  const counts = Object.entries({ ordering: orderings, sweep: sweeps, node: nodes });
  return counts.flatMap(([unit, count]) => (count === undefined ? [] : counted(count, unit))).join(", ") || "-";
}

function baselineText({ baseline, bound }: MethodProfile): string {
  if (baseline === undefined) return "-";
  const moved =
    Math.abs(bound - baseline.bound) > 1e-6 * Math.abs(bound) ? `; bound ${change(bound, baseline.bound)}` : "";
  return `${baseline.ratio.toFixed(2)}x the time, ${baseline.verdict}${moved}`;
}

export function methodRows({ methods }: Profile): string[][] {
  const rate = (perSecond: number | undefined): string => (perSecond ? whole(perSecond) : "-");
  const gap = (one: MethodProfile): number | undefined => {
    const best = bestPlanFor(one, methods);
    return best < Infinity ? (best - one.bound) / (Math.max(Math.abs(best), Math.abs(one.bound)) || 1) : undefined;
  };
  const has = (field: keyof MethodProfile): boolean => methods.some((one) => one[field] !== undefined);
  type Column = [string | false, (one: MethodProfile) => string];
  const columns: Column[] = [
    ["method", ({ label }) => printable(label)],
    ["bound", ({ bound }) => readable(bound, "down").replaceAll(",", "")],
    ["gap to best plan", (one) => percent(gap(one))],
    [has("reference") && "below ref.", ({ boundToReference }) => percent(boundToReference)],
    ["time", ({ seconds }) => spreadText(seconds)],
    ["processor time", ({ cpuSeconds }) => duration(cpuSeconds.median)],
    ...PROFILED_PHASES.map(
      (phase): Column => [
        (phase !== "tree" || has("nodes")) && phase,
        ({ phases }) => (phases[phase] ? spreadText(phases[phase]) : "-"),
      ],
    ),
    ["work", workDone],
    ["orderings/s", ({ orderingsPerSecond }) => rate(orderingsPerSecond)],
    ["updates/s", ({ updatesPerSecond }) => rate(updatesPerSecond)],
    [has("baseline") && "against the baseline", baselineText],
  ];
  const shown = columns.filter(([title]) => title);
  return [shown.map(([title]) => title as string), ...methods.map((one) => shown.map(([, cell]) => cell(one)))];
}

export function profileFacts(profile: Profile): string[] {
  const { facilities, clients, read, poolStart, peakMemoryBytes, repeats } = profile;
  const { dualoc, node, processor, cores, platform } = profile.environment;
  return [
    `${facilities} sites, ${clients} clients; read ${spreadText(read)}, pool start ${spreadText(poolStart)}, peak memory ${whole(peakMemoryBytes / 1e6)} MB`,
    `Times are medians of ${repeats} warm runs, ± half their range. The time of a bound leaves out its plan.`,
    `Measured with dualoc ${dualoc} and Node ${node}, on ${processor} (${counted(cores, "core")}, ${platform}).`,
  ];
}

export function profileText(profile: Profile, width = Infinity): string {
  const threads = profile.threads.map(({ threads: count, orderings, seconds, speedUp }) => [
    String(count),
    whole(orderings),
    spreadText(seconds),
    `${speedUp.toFixed(2)}x`,
  ]);
  return [
    [printable(profile.instance), ...profileFacts(profile)].map((line) => `${wrapped(line, width, 0)}\n`).join(""),
    gridsWithin(methodRows(profile), width),
    grid([["threads", "orderings", "time", "speed-up"], ...threads]),
    "",
  ].join("\n");
}

import type { Profile, Spread } from "../model/profile.js";
import type { Phase } from "../runtime/progress.js";
import { gridsWithin, wrapped } from "./layout.js";
import { duration, grid, percent, printable, readable, whole } from "./text.js";

const PROFILED_PHASES: readonly Phase[] = ["sort", "ascent", "check", "plan"];

function spreadText({ median, min, max }: Spread): string {
  return `${duration(median)} ±${Math.round((50 * (max - min)) / (median || 1))}%`;
}

export function methodRows({ methods }: Profile): string[][] {
  const best = Math.min(...methods.map(({ upperBound }) => upperBound));
  const hasReference = methods[0]?.reference !== undefined;
  const rate = (perSecond: number | undefined): string => (perSecond ? whole(perSecond) : "-");
  return [
    [
      "method",
      "bound",
      "gap to best plan",
      ...(hasReference ? ["below ref."] : []),
      "time",
      ...PROFILED_PHASES,
      "orderings/s",
      "updates/s",
    ],
    ...methods.map(({ label, bound, seconds, phases, orderingsPerSecond, updatesPerSecond, boundToReference }) => [
      label,
      readable(bound, "down").replaceAll(",", ""),
      percent((best - bound) / (Math.max(Math.abs(best), Math.abs(bound)) || 1)),
      ...(hasReference ? [percent(boundToReference)] : []),
      spreadText(seconds),
      ...PROFILED_PHASES.map((phase) => (phases[phase] ? spreadText(phases[phase]) : "-")),
      rate(orderingsPerSecond),
      rate(updatesPerSecond),
    ]),
  ];
}

export function profileFacts({ facilities, clients, read, poolStart, peakMemoryBytes, repeats }: Profile): string[] {
  return [
    `${facilities} sites, ${clients} clients; read ${spreadText(read)}, pool start ${spreadText(poolStart)}, peak memory ${whole(peakMemoryBytes / 1e6)} MB`,
    `Times are medians of ${repeats} warm runs, ± half their range. A method's time leaves out its plan.`,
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

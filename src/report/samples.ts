// What samples of one network tell a planner, in words and rows.

import { counted } from "../model/errors.js";
import type { Regret, SampleFindings } from "../model/samples.js";
import { costText, MOST_NAMES, type Units } from "./facts.js";
import { percent, printable, someOf } from "./text.js";

export function frequencyRows({ sites, mean }: SampleFindings, most = Infinity): string[][] {
  const inMean = new Set(mean?.result.open);
  const rows = sites
    .slice(0, most)
    .map(({ facility, name, share }) => [
      printable(name),
      percent(share),
      ...(mean ? [inMean.has(facility) ? "yes" : "no"] : []),
    ]);
  return [["site", "opens in", ...(mean ? ["in the plan for the mean"] : [])], ...rows];
}

function regretSentences(regret: Regret, units: Units): string[] {
  const { meanCost, mean, worst, worstAt, worstOwnCost, failures, isExact, isBestOnAverage } = regret;
  const share = (value: number, of: number): string =>
    `${costText(value, units)} (${percent(value / (Math.abs(of) || 1))})`;
  const against = isExact ? "each sample's own optimum" : "the best plan found for each sample";
  return [
    `Over the samples it costs ${costText(meanCost, units)} on average.`,
    `Its regret, which is how much dearer it is than ${against}, is ${share(mean, meanCost - mean)} on average, and at worst ${share(worst, worstOwnCost)}, in sample ${worstAt}.`,
    ...(failures > 0 ? [`It cannot serve ${counted(failures, "sample")}, which these figures leave out.`] : []),
    isBestOnAverage ? "It is provably the best plan on average." : "Another plan may be better on average.",
  ];
}

export function adviceOf({ mean, regret, note }: SampleFindings, units: Units = {}): string[] {
  return [
    ...(mean ? [`The plan for the mean opens ${someOf(mean.result.openNames ?? [], MOST_NAMES)}.`] : []),
    ...(regret ? regretSentences(regret, units) : []),
    ...(note ? [`Note: ${note}.`] : []),
  ].map(printable);
}

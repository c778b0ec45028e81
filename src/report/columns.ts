// The columns of a table of records. A file or a pipe gets the plain form, and a terminal the short one.

import { exactCount } from "../model/count.js";
import type { Settings } from "../model/options.js";
import { isQuestion, measureOf } from "../model/questions.js";
import type { Result } from "../model/result.js";
import { coveredTitle } from "./facts.js";
import { planTitle } from "./questions.js";
import { amount, duration, lowerAmount, percent, printable, readable, whole } from "./text.js";

export interface RecordColumn {
  title: string;
  /** Room to leave when more rows may follow. */
  width: number;
  isText?: boolean;
  cell(result: Result): string;
}

/** The point and three decimals. */
const FRACTION_WIDTH = 4;
const ROOMY = 110;

export function statusText({ status, stoppedBy }: Pick<Result, "status" | "stoppedBy">): string {
  return stoppedBy === undefined ? status : `${status}:${stoppedBy}`;
}

/** At most three decimals, unless that would leave too few digits. */
function amountCell(value: number | undefined, way?: "down"): string {
  const size = Math.abs(value ?? 0);
  const text = readable(value, way, size < 1000 ? String(Math.floor(size)).length + 3 : undefined);
  return text + " ".repeat(Math.max(0, FRACTION_WIDTH - (/\..*/.exec(text)?.[0].length ?? 0)));
}

/** With the `width` of a terminal, those for that. */
export function columnsOfTable(settings: Settings, hasReference: boolean, width?: number): RecordColumn[] {
  const { method, search, upperBound: hasPlan, unservedCost, within } = settings;
  const [isPlain, isRoomy] = [width === undefined, (width ?? Infinity) >= ROOMY];
  const hasParts = isPlain && isQuestion(method) && measureOf(settings) === "cost";
  const [hasRadius, hasUnserved] = [within !== undefined, hasPlan && unservedCost !== undefined];
  const figure = (title: string): [string, number] =>
    isPlain ? [title, 13] : [title + " ".repeat(FRACTION_WIDTH), 11];
  const sizeOf = ({ facilities, clients = 0 }: Result): string =>
    !facilities ? "-" : isPlain ? `${facilities} x ${clients}` : `${whole(facilities)} × ${whole(clients)}`;
  const shortBound = ({ status, bound }: Result): string =>
    status === "optimal" ? "=".padEnd(1 + FRACTION_WIDTH) : amountCell(bound, "down");
  const columns: [shows: boolean, title: string, width: number, cell: RecordColumn["cell"], isText?: boolean][] = [
    [isPlain, "instance", 0, ({ instance }) => printable(instance ?? "-"), true],
    [isRoomy, "size", isPlain ? 11 : 13, sizeOf, true],
    [isPlain, "method", 0, (result) => result.method, true],
    [true, "status", isPlain ? 10 : 7, statusText, true],
    [true, ...figure("bound"), isPlain ? ({ bound }): string => lowerAmount(bound) : shortBound],
    [hasPlan, ...figure(planTitle(settings)), ({ upperBound }) => (isPlain ? amount : amountCell)(upperBound)],
    [hasPlan, "gap", isPlain ? 10 : 7, ({ status, gap }) => (status === "optimal" && !isPlain ? "0%" : percent(gap))],
    [hasParts, "opening", 13, ({ openingCost }) => amount(openingCost)],
    [hasParts, "serving", 13, ({ servingCost }) => amount(servingCost)],
    [hasParts, "nodes", 7, ({ nodes }) => amount(nodes)],
    [hasPlan && isRoomy && !isPlain, "open", 5, ({ open }) => (open ? whole(open.length) : "-")],
    [hasUnserved && !isPlain, "unserved", 8, ({ unservedDemand }) => readable(unservedDemand, undefined, 1)],
    [hasRadius && isPlain, "covered demand", 0, ({ coveredDemand }) => amount(coveredDemand)],
    [
      hasRadius,
      isPlain ? "share" : coveredTitle(within),
      isPlain ? 6 : coveredTitle(within).length,
      ({ coveredShare }) => percent(coveredShare),
    ],
    [isPlain && measureOf(settings) === "radius", "farthest", 12, (one) => printable(one.farthestClient ?? "-"), true],
    [hasReference, "below ref.", 10, ({ boundToReference }) => percent(boundToReference)],
    [hasReference, "above ref.", 10, ({ planToReference }) => percent(planToReference)],
    [isPlain && search !== undefined, "orderings", 0, ({ orderings }) => amount(orderings)],
    [isPlain && hasUnserved, "unserved demand", 0, ({ unservedDemand }) => amount(unservedDemand)],
    [isPlain && exactCount(settings) !== undefined, "count", 0, ({ options }) => amount(exactCount(options))],
    [isRoomy || !hasReference, "time", isPlain ? 8 : 7, ({ seconds }) => duration(seconds.read + seconds.compute)],
  ];
  return columns.filter(([shows]) => shows).map(([, title, width, cell, isText]) => ({ title, width, cell, isText }));
}

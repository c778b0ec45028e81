import type { Settings } from "./options.js";
import { type Flow, failedResult, type Result } from "./result.js";

export const LIST_NAMES = ["z", "x", "slack", "order", "assignment"] as const;
export type ListName = (typeof LIST_NAMES)[number];

/** What a method found. The rest of a record describes the instance and the call. */
export interface Findings {
  summary: Omit<Result, "version" | "method" | "options" | "seconds" | "flows" | ListName>;
  lists: Partial<Record<ListName, ArrayLike<number>>>;
  flows?: Flow[];
  /** They go with z. */
  limitPrices?: ArrayLike<number>;
  /** After a tree: what z alone proves. */
  rootBound?: number;
  warning?: string;
}

export function failedFindings(name: string | undefined, settings: Settings, cause: unknown): Findings {
  const { status, error } = failedResult(name, settings, cause);
  return { summary: { status, error }, lists: {} };
}

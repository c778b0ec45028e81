// What each question means. `problems`, `verify` and `report` each have a table under the same keys.

import { ruleIn } from "./count.js";
import { invalidOption } from "./errors.js";
import { QUESTIONS, type Question, type QuestionName, type ReadOptions, type Scenario } from "./options.js";

/** What a record's bound and plan measure: the whole cost, the sites' cost or number, the demand left out, or a distance. */
export type Measure = "cost" | "openingCost" | "sites" | "uncovered" | "radius";

/** A question in terms of costs and limits. */
export interface Terms extends Scenario {
  /** In place of every opening cost. */
  siteCost?: number;
  /** Whether each pair that is allowed costs nothing. */
  isFree?: boolean;
  /** The share of the demand that must be served. */
  share?: number;
}

interface Meaning {
  measure(options: Question): Measure;
  /** Refuses what it cannot do without, or cannot have together. */
  check?(options: Question): void;
  terms(options: Question): Terms;
  /** Options that it takes, though they cannot change its answer. */
  idle(options: Question): readonly ("openingCosts" | "costPerDistance")[];
  /** Whether a count that the file states holds for it. */
  takesStatedCount: boolean;
  /** The option that forbids far pairs. */
  distanceLimit: "maxDistance" | "within";
  /** Whether it closes every site that is not fixed open. */
  closesTheRest?: boolean;
  /** Whether each client goes to its nearest site, whatever the costs. */
  isByDistance?: boolean;
}

export const NO_LIMITS_ON_CENTER = "it cannot keep to limits, so try cover with a few radii";

const LEAST_COST: Meaning = {
  measure: () => "cost",
  terms: ({ maxDistance, unservedCost }) => ({ maxDistance, unservedCost }),
  idle: () => [],
  takesStatedCount: true,
  distanceLimit: "maxDistance",
};

const MEANINGS: Record<QuestionName, Meaning> = {
  solve: LEAST_COST,
  evaluate: { ...LEAST_COST, takesStatedCount: false, closesTheRest: true },
  cover: {
    measure: (options) => (ruleIn(options) ? "uncovered" : options.by === "cost" ? "openingCost" : "sites"),
    check(options): void {
      if (options.within === undefined) throw invalidOption("within: expected the radius to cover, found none");
      const idle = (["share", "by"] as const).find((key) => ruleIn(options) && options[key] !== undefined);
      if (idle)
        throw invalidOption(`${idle} does not apply to a cover with a count, which covers the most that it can`);
    },
    terms(options): Terms {
      const { within: maxDistance, by, share = 1 } = options;
      if (ruleIn(options)) return { maxDistance, isFree: true, siteCost: 0, unservedCost: 1 };
      return {
        maxDistance,
        isFree: true,
        siteCost: by === "cost" ? undefined : 1,
        ...(share < 1 && { share, unservedCost: 0 }),
      };
    },
    idle: ({ by }) => (by === "cost" ? ["costPerDistance"] : ["openingCosts", "costPerDistance"]),
    takesStatedCount: false,
    distanceLimit: "within",
  },
  center: {
    ...LEAST_COST,
    measure: () => "radius",
    terms: () => ({ siteCost: 0 }),
    idle: () => ["openingCosts", "costPerDistance"],
    isByDistance: true,
    check({ limit }: Question & ReadOptions): void {
      if (limit?.length) throw invalidOption(`limit does not apply to center; ${NO_LIMITS_ON_CENTER}`);
    },
  },
};

/** Whether the method asks for the best plan, and not only for a bound. */
export function isQuestion(method: string | undefined): method is QuestionName {
  return QUESTIONS.includes(method as QuestionName);
}

/** The methods of `bound` bound what `solve` makes least. */
export function questionOf(method: string | undefined): QuestionName {
  return isQuestion(method) ? method : "solve";
}

export function meaningOf(method: string | undefined): Meaning {
  return MEANINGS[questionOf(method)];
}

export function measureOf(options: Question): Measure {
  return meaningOf(options.method).measure(options);
}

/** Whether the record's bound and plan are sums of money. */
export function measuresCost(options: Question): boolean {
  return ["cost", "openingCost"].includes(measureOf(options));
}

// The words for each question, and for each thing that one can measure.

import type { QuestionName, Settings } from "../model/options.js";
import { type Measure, measureOf, questionOf } from "../model/questions.js";
import { flag } from "../model/settings.js";

interface Words {
  /** For the command's help. */
  description: string;
  /** A report's heading, before the instance's name. */
  heading: string;
  /** For the sites of `open`, and for the clients that a plan does not serve. */
  fixedOpen: string;
  unserved: string;
}

const USUAL = { fixedOpen: "fixed open", unserved: "unserved" };

export const QUESTION_WORDS: Record<QuestionName, Words> = {
  solve: { ...USUAL, description: "a proven optimal plan, by branch-and-bound", heading: "The best sites for" },
  cover: {
    ...USUAL,
    description: "the fewest sites that put everyone, or a share, within a distance; or the most that p sites cover",
    heading: "Sites that cover",
    unserved: "left out",
  },
  center: {
    ...USUAL,
    description: "the p sites whose farthest client is nearest",
    heading: "Sites that are nearest to everyone in",
  },
  evaluate: {
    ...USUAL,
    description: `what exactly these sites cost, named by ${flag("open")} or by a status column`,
    heading: "The given sites for",
    fixedOpen: "exactly these open",
  },
};

export function wordsFor({ method }: Settings): Words {
  return QUESTION_WORDS[questionOf(method)];
}

const PLAN_TITLES: Record<Measure, string> = {
  cost: "plan",
  openingCost: "plan",
  sites: "sites",
  uncovered: "left out",
  radius: "radius",
};

/** What the record's `upperBound` measures. */
export function planTitle(settings: Settings): string {
  return PLAN_TITLES[measureOf(settings)];
}

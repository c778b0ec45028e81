// Records for a person at a terminal: a summary of one instance, or a table that fits the width.

import stringWidth from "string-width";
import type { Codec } from "../formats/records/codec.js";
import type { Scenario, Settings } from "../model/options.js";
import { measuresCost } from "../model/questions.js";
import type { Result } from "../model/result.js";
import { columnsOfTable } from "./columns.js";
import {
  answerFacts,
  type Facts,
  type Featured,
  loadFacts,
  MOST_NAMES,
  scenarioOf,
  sizeText,
  workText,
} from "./facts.js";
import { padded, shortened, wrapped } from "./layout.js";
import { limitPhrases } from "./limits.js";
import { certificateLines } from "./table.js";
import { printable, someOf } from "./text.js";

const TERM_WIDTH = 13;
const AMOUNTS = ["bound", "plan", "cost", "opening", "serving", "penalties"];

const LEAST_NAME = 10;
const USUAL_NAME = 32;

/** Of a certificate's lists. A file or a pipe gets them whole. */
const MOST_LISTED = 200;

/** Pads a number so that its point, or its end, stands `width` columns in. */
function atPoint(text: string, width: number): string {
  return " ".repeat(Math.max(0, width - text.split(".")[0].length)) + text;
}

function summary(result: Result, details: Featured["details"], width: number): string {
  const { served, unit } = details ?? {};
  const limits = limitPhrases(result);
  const facts: Facts = {
    ...answerFacts(result, { unit }),
    ...loadFacts(served),
    limits: limits.length > 0 ? someOf(limits, MOST_NAMES, "; ") : undefined,
    scenario: scenarioOf(result, { unit }, details).join("; ") || undefined,
    size: result.readAs === undefined ? sizeText(result) : undefined,
    "read as": result.readAs,
    method: result.error === undefined ? workText(result) : undefined,
  };
  const amounts = measuresCost(result.options) ? AMOUNTS : [];
  const point = Math.max(...amounts.map((term) => facts[term]?.split(".")[0].length ?? 0));
  const lines = Object.entries(facts).flatMap(([term, text]) =>
    text === undefined ? [] : `  ${term}`.padEnd(TERM_WIDTH) + (amounts.includes(term) ? atPoint(text, point) : text),
  );
  return [result.instance ?? "", ...lines].map((line) => `${wrapped(printable(line), width, TERM_WIDTH)}\n`).join("");
}

/** The first rows set the widths. A later cell that is wider takes its room from the name. */
export function screenCodec(
  settings: Settings,
  isLone: () => boolean,
  varied: keyof Scenario | undefined,
  width: number,
  hasReference: boolean,
): Codec {
  const columns = columnsOfTable(settings, hasReference, width);
  const nameOf = (result: Result): string =>
    varied ? String(result.options[varied]) : printable(result.instance ?? "-");
  let tableWidth = width;
  const line = (name: string, cells: readonly string[]): string => {
    const rest = cells.map((cell, i) => `  ${cell.padStart(columns[i].width)}`).join("");
    const room = Math.max(Math.min(LEAST_NAME, stringWidth(name)), tableWidth - rest.length);
    return `${wrapped(padded(shortened(name, room), room) + rest, width, 2)}\n`;
  };
  return {
    header(first: readonly Result[]): string {
      if (isLone()) return "";
      for (const column of columns)
        column.width = first.reduce((most, one) => Math.max(most, column.cell(one).length), column.width);
      const names = varied
        ? "count".length + 3
        : first.reduce((most, one) => Math.max(most, stringWidth(nameOf(one)) + 6), USUAL_NAME);
      tableWidth = Math.min(
        width,
        columns.reduce((sum, column) => sum + 2 + column.width, names),
      );
      return line(
        varied ? "count" : "instance",
        columns.map(({ title }) => title),
      );
    },
    write(result: Result, labels?: Featured["details"]): string {
      const lists = certificateLines(
        { ...result, unservedNames: undefined, loads: undefined, limits: undefined },
        labels ?? {},
        MOST_LISTED,
      ).replace(/.+/g, (list) => wrapped(list.replaceAll(",", ", "), width, 4));
      if (isLone()) return summary(result, labels, width) + lists;
      const cause = result.error ? `${wrapped(`  ${printable(result.error.message)}`, width, 2)}\n` : "";
      return (
        line(
          nameOf(result),
          columns.map((column) => column.cell(result)),
        ) +
        cause +
        lists
      );
    },
  };
}

// Results as columns in a .npz file, and the way back from there to records.

import type { ByteStream } from "../../formats/bytes/byte-stream.js";
import { holdsText, readDoubles, readWhole } from "../../formats/read/npy.js";
import type { Reading } from "../../formats/reading.js";
import { unicodeEscape } from "../../model/errors.js";
import type { Settings } from "../../model/options.js";
import { isQuestion } from "../../model/questions.js";
import type { Status } from "../../model/result.js";
import {
  codeOf,
  createColumns,
  FIGURES,
  type ResultColumns,
  type RowName,
  statusesOf,
} from "../../model/result-columns.js";
import { shapesText, shapeText, sizeOf } from "../../model/shapes.js";
import { npzArrays } from "../readers/npz.js";
import { type ArrayToWrite, textArray, writeNpz } from "./npz-file.js";

/** What the columns are of. It is stored as JSON, in the array `about`. */
export interface About {
  /** The path of the stack, or of a lone instance. */
  instance: string | undefined;
  isStack: boolean;
  facilities: number;
  clients: number;
  options: Settings;
  warnings: readonly string[];
}

const COLUMNS_VERSION = 1;
const ROW_TYPES = { open: "|b1", z: "<f8", x: "<f8", slack: "<f8", order: "<i4", assignment: "<i4" };

function hasFigure(name: (typeof FIGURES)[number], { method, order }: Settings, hasCertificate: boolean): boolean {
  const applies = {
    lpGap: method === "lp",
    sweeps: method === "lp",
    nodes: isQuestion(method),
    orderings: order !== undefined,
    rootBound: hasCertificate && isQuestion(method),
  };
  return applies[name as keyof typeof applies] ?? true;
}

export function writeColumns(path: string, columns: ResultColumns, about: About): Promise<void> {
  const { length, figures, rows, notes } = columns;
  const json = (name: string, value: object): ArrayToWrite =>
    textArray(name, [JSON.stringify(value).replace(/[^ -~]/g, unicodeEscape)], []);
  return writeNpz(path, [
    textArray("status", statusesOf(columns)),
    ...FIGURES.filter((name) => hasFigure(name, about.options, rows.z !== undefined)).map((name) => ({
      name,
      type: "<f8",
      shape: [length],
      values: [figures[name]],
    })),
    ...Object.entries(rows).map(([name, values]) => ({
      name,
      type: ROW_TYPES[name as RowName],
      shape: [length, values.length / length],
      values: [values],
    })),
    json("notes", notes),
    json("about", { version: COLUMNS_VERSION, ...about }),
  ]);
}

export async function readColumns(
  stream: ByteStream,
  reading: Reading,
): Promise<{ columns: ResultColumns; about: About }> {
  const arrays = new Map((await npzArrays(stream, reading)).map((array) => [array.name, array]));
  const texts = (name: string): Promise<string[]> => {
    const array = arrays.get(name);
    if (array && holdsText(array)) return readWhole(array, (values, count) => values.texts(count));
    throw reading.fileFault(
      `expected the results of dualoc, with an array ${name}, found ${shapesText([...arrays.values()])}`,
    );
  };
  return reading.unlessDamaged("file of results", async () => {
    const { version, ...about } = JSON.parse((await texts("about"))[0]) as About & { version: number };
    if (version !== COLUMNS_VERSION)
      throw reading.fileFault(
        `its columns have version ${version}, and this dualoc reads version ${COLUMNS_VERSION}; upgrade dualoc`,
      );
    const statuses = await texts("status");
    const columns = createColumns(
      { length: statuses.length, base: about },
      about.options,
      arrays.has("z") ? "certificate" : "summary",
    );
    columns.codes.set(statuses.map((status) => codeOf(status as Status)));
    columns.notes = JSON.parse((await texts("notes"))[0]);
    for (const [name, target] of [...Object.entries(columns.figures), ...Object.entries(columns.rows)]) {
      const array = arrays.get(name);
      if (array && sizeOf(array.shape) !== target.length)
        throw new Error(`${name} has the shape ${shapeText(array.shape)}`);
      if (array) target.set(await readDoubles(array));
    }
    return { columns, about };
  });
}

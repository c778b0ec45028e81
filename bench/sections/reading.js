import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generate, readInstance, writeInstance } from "dualoc";
import { parquetWriteBuffer } from "hyparquet-writer";
import { npyBytes, workbookBytes } from "../../test/support/files.js";
import { count, megabytes, table, time, times } from "../lib/markdown.js";
import { child, dualoc, inTurns, race } from "../lib/measure.js";

export async function parsing({ corpus }) {
  const { name, path } = await corpus.named("gs750a-1");
  const [ours, split] = await race(
    21,
    () => readInstance(path),
    () => readFileSync(path, "utf8").split(/\s+/).map(Number),
  );
  return table(
    ["file", "`readInstance`", "`split(/\\s+/).map(Number)`", "ratio"],
    [[name, time(ours), time(split), `**${times(split / ours)}**`]],
  );
}

const rowsOf = ({ clients, facilities, costs }) =>
  Array.from({ length: clients }, (_, v) => [...costs.subarray(v * facilities, (v + 1) * facilities)]);

function pointsText({ coordinates }) {
  const lines = (places, tail) => places.flatMap((x, i) => (i % 2 === 0 ? [`${x},${places[i + 1]},${tail}\n`] : []));
  return [
    "x,y,demand,opening cost\n",
    ...lines(coordinates.facilities, ",1"),
    ...lines(coordinates.clients, "1,"),
  ].join("");
}

/** By reader: the file's name, its clients, and how to write it. */
const READERS = {
  "OR-Library": ["a.txt", 50_000, writeInstance],
  gzipped: ["a.txt.gz", 50_000, writeInstance],
  simple: ["a.simple", 50_000, writeInstance],
  JSON: ["a.json", 50_000, writeInstance],
  NumPy: ["a.npy", 50_000, (path, instance) => writeFileSync(path, npyBytes(rowsOf(instance)))],
  "CSV matrix": ["a.csv", 25_000, writeInstance],
  "CSV pairs": [
    "pairs.csv",
    5_000,
    (path, instance) =>
      writeFileSync(
        path,
        `client,facility,cost\n${rowsOf(instance)
          .flatMap((row, v) => row.map((cost, u) => `c${v},f${u},${cost}\n`))
          .join("")}`,
      ),
  ],
  "CSV points": ["points.csv", 50_000, (path, instance) => writeFileSync(path, pointsText(instance))],
  xlsx: ["a.xlsx", 10_000, (path, instance) => writeFileSync(path, workbookBytes({ costs: rowsOf(instance) }))],
};

export async function readers({ scratch }) {
  const rows = [];
  for (const [label, [name, clients, write]] of Object.entries(READERS)) {
    const path = join(scratch, name);
    await write(path, generate("euclidean", { facilities: 200, clients: clients }));
    const run = await child("read", path);
    const [readSeconds] = await inTurns(3, async () => (await child("read", path)).readSeconds);
    rmSync(path);
    rows.push([label, count(run.cells), time(readSeconds), megabytes(run.megabytes)]);
  }
  return table(["format", "cells", "time", "memory"], rows);
}

export async function parquet({ scratch }) {
  const [clients, facilities] = [30_000, 100];
  const column = (value) =>
    Array.from({ length: clients * facilities }, (_, k) => value(Math.floor(k / facilities), k));
  const data = {
    from_id: column((v) => `c${v}`),
    to_id: column((v, k) => `f${(7 * v + 13 * (k % facilities)) % 2000}`),
    travel_time: column((_, k) => ((k * 7919) % 12_007) / 100),
  };
  const paths = ["pairs.csv", "pairs.parquet"].map((name) => join(scratch, name));
  const lines = data.from_id.map((from, k) => `${from},${data.to_id[k]},${data.travel_time[k]}\n`);
  writeFileSync(paths[0], `${Object.keys(data)}\n${lines.join("")}`);
  // Arrow, and so pandas and r5, and DuckDB keep a column of names as a dictionary.
  const encodingOf = (values) => (typeof values[0] === "string" ? "RLE_DICTIONARY" : "PLAIN");
  const columnData = Object.entries(data).map(([name, values]) => ({
    name,
    data: values,
    encoding: encodingOf(values),
  }));
  writeFileSync(paths[1], new Uint8Array(parquetWriteBuffer({ columnData })));
  const [csv, ours] = await inTurns(9, ...paths.map((path) => async () => (await child("read", path)).readSeconds));
  for (const path of paths) rmSync(path);
  return table(
    ["pairs", "CSV", "Parquet", "ratio"],
    [[count(lines.length), time(csv), time(ours), `**${times(csv / ours)}**`]],
  );
}

export async function huge({ scratch }) {
  const path = join(scratch, "huge.txt");
  await dualoc("generate", "uniform", "--facilities", 10_000, "--clients", 13_000, "--output", path);
  const size = statSync(path).size / 1e6;
  const { cells, readSeconds, megabytes: peak } = await child("read", path);
  rmSync(path);
  return table(
    ["OR-Library file", "cells", "time", "peak memory"],
    [[megabytes(size), count(cells), time(readSeconds), megabytes(peak)]],
  );
}

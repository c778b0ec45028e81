import { existsSync, readFileSync } from "node:fs";

/** Rows as objects, by the header. None if there is no such file. */
export function readTsv(path) {
  if (!existsSync(path)) return [];
  const [header, ...rows] = readFileSync(path, "utf8")
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.split("\t"));
  return rows.map((row) => Object.fromEntries(header.map((name, i) => [name, row[i] ?? ""])));
}

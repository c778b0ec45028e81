// The instances to measure: those of a folder, or generated ones of the same kinds and sizes.
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { generate, readInstance, writeInstance } from "dualoc";
import { readTsv } from "../../test/support/tsv.js";

const koerkelGhosh = (size, kind) => [
  "koerkel-ghosh",
  { facilities: size, clients: size, class: kind, symmetric: true },
];
const ofKind = (kind, facilities, clients, openingCosts, seed) => [kind, { facilities, clients, openingCosts, seed }];

/** What stands in for a published instance that is not at hand. */
const STAND_INS = {
  ...Object.fromEntries(
    [250, 500, 750].flatMap((size) => [..."abc"].map((kind) => [`gs${size}${kind}-1`, koerkelGhosh(size, kind)])),
  ),
  capa: ofKind("euclidean", 100, 1000, 400_000, 1),
  capc: ofKind("euclidean", 100, 1000, 100_000, 2),
  "500-10": ofKind("euclidean", 500, 500, 22_361),
  MO1: ofKind("uniform", 100, 100, 40_000, 1),
  MO2: ofKind("uniform", 100, 100, 40_000, 2),
  MP1: ofKind("uniform", 200, 200, 100_000),
  MQ1: ofKind("uniform", 300, 300, 150_000),
  MR1: ofKind("uniform", 500, 500, 200_000),
  "B1.1": ofKind("uniform", 50, 100, 5000),
  "C1.1": ofKind("uniform", 50, 100, 15_000),
};

const shortName = (path) => basename(path).replace(/\.txt$/, "");

/** Known values by instance, from a reference.tsv in or above the folder: file, best_known and proven. */
function readReference(folder) {
  const path = [folder, dirname(folder)].map((place) => join(place, "reference.tsv")).find(existsSync);
  return new Map(
    (path ? readTsv(path) : []).map((row) => [
      shortName(row.file),
      { bestKnown: Number(row.best_known), proven: row.proven === "yes" },
    ]),
  );
}

function entryAt(path, name, family, known) {
  return { path, name, family, ...known, load: () => readInstance(path) };
}

function findEntries(folder) {
  const reference = readReference(folder);
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((file) => file.isFile() && !/^(\.|readme|files\.lst|reference\.tsv)|\.(opt|bub)$/i.test(file.name))
    .map((file) => join(file.parentPath, file.name))
    .sort()
    .map((path) => entryAt(path, shortName(path), basename(dirname(path)), reference.get(shortName(path))));
}

export async function openCorpus(folder, scratch) {
  const found = folder ? findEntries(folder) : [];
  const standIns = new Map();
  const named = async (name) => {
    const entry = found.find((candidate) => candidate.name === name) ?? standIns.get(name);
    if (entry) return entry;
    const [kind, options] = STAND_INS[name];
    const path = join(scratch, `${name}.simple`);
    await writeInstance(path, generate(kind, options));
    standIns.set(name, entryAt(path, `like ${name}`, `generated ${kind}`));
    return standIns.get(name);
  };
  const all = folder ? found : await Promise.all(Object.keys(STAND_INS).map(named));
  const families = new Map();
  for (const entry of all) families.set(entry.family, [...(families.get(entry.family) ?? []), entry]);
  // Nobody chooses these: the first of each family by name, of those whose optimum is known if there are any.
  const sample = [...families.values()].map((entries) => entries.find(({ proven }) => proven) ?? entries[0]);
  return { all, families, named, sample };
}

// The labels and words that tell what a column means, from the lists that the readers use.
import { importSource } from "./library.js";
import { paragraphs, table } from "./markdown.js";

const LABEL_MEANINGS = {
  opening: "opening cost",
  demand: "demand",
  capacity: "capacity",
  handling: "handling cost",
  total: "total",
  client: "client",
  facility: "site",
  origin: "origin",
  destination: "destination",
  cost: "a pair's cost",
  distance: "else its distance",
  time: "else its time",
  name: "name",
  kind: "type",
  status: "status",
  x: "x",
  y: "y",
  z: "z, which is refused",
  latitude: "latitude",
  longitude: "longitude",
};
const WORD_MEANINGS = {
  key: "a name or an ID, as the last word; never a cost",
  bystander: "no role, and never a cost",
  origin: "origin, with a word for a name or a place",
  destination: "destination, likewise",
  client: "client, likewise",
  facility: "site, likewise",
  node: "a place",
  fixed: "opening cost, with a word for cost",
  demand: "demand",
  amount: "demand, by its unit, if nothing else is",
  capacity: "capacity, beside only words for an amount, a site or a period",
  ratio: "no role: a ratio",
  cost: "cost",
  distance: "distance",
  time: "time",
  part: "no role: a part of a trip",
  whole: "preferred among several costs",
  latitude: "latitude",
  longitude: "longitude",
  axis: "makes the word x or y a coordinate",
};

function tableOf(heading, meanings, lists) {
  const unexplained = Object.keys(lists).filter((key) => !(key in meanings));
  if (unexplained.length > 0) throw new Error(`no meaning is given for the ${heading} of ${unexplained}`);
  const rows = Object.entries(meanings).map(([key, meaning]) => [meaning, lists[key].replaceAll("|", ", ")]);
  return table(["meaning", heading], rows);
}

export async function labelReference(root) {
  const { SYNONYMS } = await importSource(`${root}src/formats/table/labels.ts`);
  const { WORDS } = await importSource(`${root}src/formats/table/words.ts`);
  return paragraphs([
    "## Labels of columns",
    "These [labels](formats.md#labels) are understood without `--columns`.",
    tableOf("labels", LABEL_MEANINGS, SYNONYMS),
    "Any other label is known by its words.",
    tableOf("words", WORD_MEANINGS, WORDS),
  ]);
}

// What a label means by its words, where the whole of it is not among the known ones.
import { type Role, roleOf } from "./labels.js";

/** docs/cli.md lists these. */
export const WORDS = {
  key: "id|ids|oid|fid|vid|gid|uid|objectid|geoid|name|code|key|no|nr|number|index|idx|zip|zipcode|postcode|fips|plz|label",
  bystander: "rank|seq|sequence|shape|unnamed",
  origin: "origin|orig|from|start|source|src|input|in",
  destination: "destination|dest|dst|to|end|target|near",
  client: "client|customer|store|shop|incident|demand",
  facility: "facility|site|warehouse|depot|plant|candidate|hub|dc|supplier",
  node: "node|point|zone|place|location",
  fixed: "fixed|opening|open|setup|installation|construction|build|building",
  demand: "demand|population|pop|inhabitants|residents|weight|quantity|qty|volume",
  amount:
    "tonnes|tons|tonnage|kg|kilograms|pallets|litres|liters|teu|m3|units|households|totpop|einwohner|popolazione|abitanti|poblacion",
  capacity: "capacity|cap|throughput|supply",
  ratio: "density|share|percent|pct|growth|rate|ratio|per",
  cost: "cost|costs|price",
  distance: "distance|dist|length|km|kilometers|kilometres|miles|meters|metres",
  time: "time|traveltime|duration|minutes|mins|seconds|secs|hours",
  part: "entry|exit|access|egress|wait|transfer|departure|arrival",
  whole: "total|agg|p50|p050|median",
  latitude: "lat|latitude",
  longitude: "lon|lng|long|longitude",
  axis: "point|coord|coords|coordinate|pos|position|utm|centroid|loc|location|geo|m|km",
};

const SETS = Object.fromEntries(Object.entries(WORDS).map(([kind, words]) => [kind, new Set(words.split("|"))]));

export function wordsOf(label: string | number | undefined): string[] {
  if (typeof label !== "string" || label.length > 60 || label.startsWith("'")) return [];
  const spaced = label
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "");
  return spaced.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}

export function hasWord(label: string | number | undefined, kind: keyof typeof WORDS): boolean {
  return wordsOf(label).some((word) => SETS[kind].has(word));
}

/** A column that identifies or ranks its rows, and so holds no cost. */
export function isKeyLabel(label: string | number | undefined): boolean {
  return label === "#" || SETS.key.has(wordsOf(label).at(-1) ?? "") || hasWord(label, "bystander");
}

function endOf(words: string[]): Role | undefined {
  const isKey = (word: string): boolean => SETS.key.has(word) || SETS.node.has(word);
  const ends = (["origin", "destination", "client", "facility"] as const).filter((end) =>
    words.some((word) => SETS[end].has(word)),
  );
  // In "from_warehouse", what it is says more than where the route begins.
  const end = ends.at(-1);
  const isPlain = words.every((word) => isKey(word) || ends.some((one) => SETS[one].has(word)));
  return isPlain && words.length > 1 ? end : undefined;
}

/** `Capacity_Units_Annual`, `throughput per year`, `max_volume`; but not `capacity share` or `cost per capacity`. */
function isCapacityLabel(words: string[]): boolean {
  const isAmount = (word: string): boolean => SETS.demand.has(word) || SETS.amount.has(word);
  const says = words.some((word) => SETS.capacity.has(word)) || (/^max(imum)?$/.test(words[0]) && words.some(isAmount));
  const fits = (word: string): boolean =>
    SETS.capacity.has(word) ||
    isAmount(word) ||
    SETS.facility.has(word) ||
    PERIODS.includes(word) ||
    /^(max(imum)?|storage|\d+)$/.test(word);
  return says && words.every(fits);
}

/** `min capacity`, `minimum throughput`: what a site must serve, and not what it may. */
export function isLeastLoad(label: string | number | undefined): boolean {
  if (typeof label !== "string" || !/min|least|lower/i.test(label)) return false;
  const words = wordsOf(label.replace(/(per |\/ ?)min/i, ""));
  const isLeast = words.some((word) => /^(min(imum|imal|ima)?|least|lower)$/.test(word));
  return isLeast && words.some((word) => SETS.capacity.has(word) || word === "load" || roleOf(word) === "capacity");
}

export function roleByWords(label: string | number | undefined): Role | undefined {
  const words = wordsOf(label);
  const has = (kind: keyof typeof WORDS): boolean => words.some((word) => SETS[kind].has(word));
  if (isLeastLoad(label)) return undefined;
  if (isCapacityLabel(words)) return "capacity";
  if (has("bystander") || has("ratio") || has("part")) return undefined;
  if (words.includes("capacity"))
    return has("cost") || words.some((word) => /^(used|utili[sz]ation)$/.test(word)) ? undefined : "capacity";
  const end = endOf(words);
  if (end !== undefined) return end;
  if (isKeyLabel(label)) return "name";
  if (has("latitude") !== has("longitude")) return has("latitude") ? "latitude" : "longitude";
  if (has("axis") && words.includes("x") !== words.includes("y")) return words.includes("x") ? "x" : "y";
  if (has("cost") && (has("fixed") || has("facility"))) return has("fixed") ? "opening" : undefined;
  return (["cost", "distance", "time", "demand"] as const).find(has);
}

const YEAR = /(19|20)\d\d$|(?<=pop)\d\d$/;
const PERIODS = [
  "annual",
  "yearly",
  "monthly",
  "weekly",
  "daily",
  "per",
  "year",
  "yr",
  "month",
  "week",
  "day",
  "total",
  "in",
];

/** A demand that shows by its unit, or has a year joined to it: `Tonnes`, `POP2010`, `kg per week`. */
export function isAmountLabel(label: string | number | undefined, isStrict = false): boolean {
  const words = wordsOf(label).map((word) => word.replace(YEAR, ""));
  const isAmount = (word: string): boolean =>
    SETS.demand.has(word) || SETS.amount.has(word) || roleOf(word) === "demand";
  if (!words.some(isAmount)) return false;
  if (words.every((word) => word === "" || isAmount(word) || PERIODS.includes(word))) return true;
  const isOther = (word: string): boolean =>
    /^(cap|max|min|limit|supply)/.test(word) || SETS.ratio.has(word) || SETS.part.has(word) || SETS.facility.has(word);
  return (
    !isStrict &&
    !words.some(isOther) &&
    !isKeyLabel(label) &&
    roleByWords(label) === undefined &&
    !hasWord(label, "cost")
  );
}

/** What ArcGIS's Network Analyst adds to a layer of places: where each meets a road, and its last answer. */
const NETWORK_FIELD =
  /^(sourceo?id|posalong|sideofedge|curbapp|status$|snap[xyz]$|distanceto|facility(o?id|ty)|allocated|impedance|cutoff_|groupname|demand(c|w)|total(_|we)|bearing|navlatency)/i;

/** The labels, with those fields blanked. Where it meets the road stands for a place that has no other coordinates. */
export function withoutNetworkFields(labels: (string | number)[]): (string | number)[] {
  const isSnapped = (label: string | number): boolean => /^snap[xy]$/i.test(String(label));
  if (!labels.some(isSnapped)) return labels;
  const hasAxes = labels.some((label) => ["x", "longitude"].includes(roleOf(label) ?? roleByWords(label) ?? ""));
  return labels.map((label) =>
    isSnapped(label) && !hasAxes ? String(label)[4] : NETWORK_FIELD.test(String(label)) ? "" : label,
  );
}

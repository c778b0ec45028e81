// The words that people put over columns and before rows.

import { isValue } from "./number-text.js";

export const SYNONYMS = {
  opening:
    "opening cost|opening|open cost|cost to open|cost of opening|fixed cost|fixed|fixed charge|fix cost|setup cost|set up cost|setup|" +
    "facility cost|site cost|installation cost|fixed opening cost|annual fixed cost|costo fisso|costi fissi|costo di apertura|" +
    "costo apertura|fixkosten|cout fixe|couts fixes|costo fijo|coste fijo|custo fixo",
  demand:
    "demand|weight|quantity|qty|volume|client demand|customer demand|annual demand|domanda|nachfrage|bedarf|demande|demanda",
  capacity:
    "capacity|capacities|max capacity|capacita|kapazitat|capacite|capacidad|capacidade|throughput|max throughput",
  handling: "handling cost|unit handling cost|handling cost per unit|handling per unit",
  status: "status|site status|facility status",
  total:
    "total|grand total|subtotal|sub total|sum|row total|column total|row sum|column sum|total cost|average|avg|" +
    "totale|totali|somma|summe|gesamt|gesamtergebnis|total general|totaal|suma",
  client: "client|customer|demand point|store|shop|consumer|cliente|clienti|kunde",
  facility:
    "facility|facilities|site|warehouse|depot|plant|candidate|hub|dc|supplier|deposito|magazzino|impianto|standort|lager",
  origin: "origin|from|source|origine",
  destination: "destination|to|dest|target|destinazione",
  cost: "cost|connection cost|assignment cost|service cost|serving cost|transport cost|transportation cost|shipping cost|unit cost|price|costo|kosten|cout",
  distance: "distance|dist|km|miles|length|distanza|entfernung|distancia",
  time: "time|duration|travel time|minutes|drive time",
  name: "name|id|label|city|town|place|location|point|node|code|nome|citta|index",
  kind: "type|kind|role",
  x: "x|x coord|x coordinate|coord x|easting|pos x",
  y: "y|y coord|y coordinate|coord y|northing|pos y",
  z: "z",
  latitude: "latitude|lat|latitudine|breitengrad|latitud",
  longitude: "longitude|lon|lng|long|longitudine|langengrad|longitud",
};

export type Role = keyof typeof SYNONYMS;

const ROLES = new Map<string, Role>(
  Object.entries(SYNONYMS).flatMap(([role, words]) =>
    words.split("|").map((word): [string, Role] => [word.replaceAll(" ", ""), role as Role]),
  ),
);

const DBF_LETTERS = 10;
/** A shapefile cuts labels short. What is left of some could as well be a code or a distance. */
const CUT_SHORT = new Map<string, Role>(
  (["opening", "handling", "capacity", "demand", "status"] as const).flatMap((role) =>
    SYNONYMS[role]
      .split("|")
      .filter((label) => label.includes(" ") && !/^(facility|customer|cost|installation)/.test(label))
      .flatMap((label) => [label, label.replaceAll(" ", "")])
      .map((label): [string, Role] => [label.slice(0, DBF_LETTERS).replaceAll(" ", ""), role]),
  ),
);

/** What a label means, whatever its case, accents, punctuation, plural, unit, or a trailing "name" or "id". */
export function roleOf(label: string | number | undefined): Role | undefined {
  if (typeof label !== "string" || label.length > 60 || label.startsWith("'")) return undefined;
  const word = label
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[([][^\d)\]]*[)\]]/g, "")
    .replace(/[^\p{L}\p{N}]/gu, "");
  const plain = ROLES.get(word) ?? (word.length > 3 ? ROLES.get(word.replace(/s$/, "")) : undefined);
  if (plain !== undefined) return plain;
  if (label.length === DBF_LETTERS && CUT_SHORT.has(word)) return CUT_SHORT.get(word);

  const named = ROLES.get(word.replace(/(name|id|code)$/, ""));
  if (named === "client" || named === "facility" || named === "origin" || named === "destination" || named === "name")
    return named;
  const measured = ROLES.get(word.replace(/(in)?(km|miles|meters|m|eur|usd|gbp|chf|min|deg|kg|units)$/, ""));
  return measured !== undefined && MEASURES.includes(measured) && word.length > 5 ? measured : undefined;
}

/** Every word for a total has one of these in it, which spares most cells of a long table the full look-up. */
const HINT_OF_TOTAL = /tota|s[uo]m|gesamt|av(era)?g/i;

export function isTotal(cell: string | number | undefined): boolean {
  return typeof cell === "string" && HINT_OF_TOTAL.test(cell) && roleOf(cell) === "total";
}

const MEASURES: readonly Role[] = [
  "opening",
  "handling",
  "demand",
  "cost",
  "distance",
  "time",
  "latitude",
  "longitude",
];

/** Whether a spreadsheet would run this text as a formula. */
export function looksLikeFormula(text: string): boolean {
  return /^\s*[=+\-@]|^[\t\r]/.test(text);
}

function needsGuard(name: string): boolean {
  const bare = name.replace(/^'+/, "");
  return bare === "" || looksLikeFormula(bare) || roleOf(bare) !== undefined;
}

/** An apostrophe keeps a name from being taken for a formula, or for a label such as "total". */
export function guard(name: string): string {
  return needsGuard(name) ? `'${name}` : name;
}

export function unguard(text: string): string {
  return text.startsWith("'") && needsGuard(text) ? text.slice(1) : text;
}

const needsApostrophe = (text: string): boolean => looksLikeFormula(text.replace(/^'+/, ""));

/** A cell that a spreadsheet shows as it is. */
export function asText(cell: string | number | undefined): string | number | undefined {
  return typeof cell === "string" && needsApostrophe(cell) ? `'${cell}` : cell;
}

/** What `asText` was given. */
export function fromText(cell: string): string {
  return cell.startsWith("'") && needsApostrophe(cell) ? cell.slice(1) : cell;
}

const UNIT =
  /^([([].*[)\]]|(k?m|mi|miles?|meters?|metres?|mins?|minutes|h|hrs?|hours|s|sec|deg|degrees?|°[NE]?|t|tons?|tonnes|kg|l|m[23²³]|units?|pcs|pallets|people|persons|eur|usd|gbp|chf|k?\p{Sc})( ?(\/|per) ?\p{L}+)?)$/iu;

export function isUnit(cell: string | number): boolean {
  return typeof cell === "string" && UNIT.test(cell) && !isValue(cell);
}

/** What the option `columns` calls a role. */
export function optionName(role: Role): string {
  return role === "opening" || role === "handling" ? `${role}-cost` : role;
}

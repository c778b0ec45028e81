import { ARRAY_KEYS, type ArrayKey } from "./shapes.js";

export const COLUMN_ROLES = [
  "name",
  "client",
  "facility",
  "cost",
  "distance",
  "demand",
  "opening-cost",
  "capacity",
  "handling-cost",
  "status",
  "x",
  "y",
  "latitude",
  "longitude",
] as const;

export type ColumnRole = (typeof COLUMN_ROLES)[number];

/** Which column is which: `"client=Town,cost=km"`, or the same as an object. A number from 1 counts columns. */
export type ColumnChoice =
  string | Partial<Record<ColumnRole | ArrayKey | "openingCost" | "handlingCost", string | number>>;

/** A label may hold commas, so only one before the next `role=` separates. */
function entriesOf(choice: ColumnChoice): unknown[][] {
  if (typeof choice !== "string") return Object.entries(choice);
  return choice.split(/,\s*(?=[\w -]+=)/).map((part) => /^([^=]*)=(.*)$/s.exec(part)?.slice(1) ?? []);
}

/** The label for each role that is named. Undefined if the choice is faulty. */
export function parseColumnChoice(choice: unknown): Map<ColumnRole, string> | undefined {
  return parseChoice(choice, COLUMN_ROLES);
}

/** The same for the arrays of a NumPy archive. */
export function parseArrayChoice(choice: unknown): Map<ArrayKey, string> | undefined {
  return parseChoice(choice, ARRAY_KEYS);
}

function parseChoice<Role extends string>(choice: unknown, roles: readonly Role[]): Map<Role, string> | undefined {
  if (typeof choice !== "string" && (typeof choice !== "object" || choice === null)) return undefined;
  const labels = new Map<Role, string>();
  for (const [key, label] of entriesOf(choice)) {
    const spelled = String(key)
      .toLowerCase()
      .replace(/[\s_-]/g, "");
    const role = roles.find((known) => known.replace("-", "").toLowerCase() === spelled);
    if (role === undefined || labels.has(role) || !["string", "number"].includes(typeof label)) return undefined;
    labels.set(
      role,
      String(label)
        .trim()
        .replace(/^"(.*)"$/s, "$1"),
    );
  }
  return labels;
}

// When two spellings are one name.

/** Keyboards and file systems compose accents differently. */
export function canonical(name: string): string {
  return /[^ -~]/.test(name) ? name.normalize("NFC") : name;
}

/** Upper case also makes one of ß and SS. */
export function caseless(name: string): string {
  return canonical(name.toUpperCase());
}

/** Each name by its caseless form, unless another has that form too. */
function soleSpellings(names: ReadonlySet<string>): Map<string, string | undefined> {
  const spellings = new Map<string, string | undefined>();
  for (const name of names) spellings.set(caseless(name), spellings.has(caseless(name)) ? undefined : name);
  return spellings;
}

/**
 * The names of a list, spelled as `own` spells them where only the case differs. A name stays as it is if that would
 * leave any doubt: if `own` has two such spellings, or the list has the right one too.
 */
export function respelled(listed: readonly string[], own: readonly string[]): string[] {
  const [names, exact] = [listed.map(canonical), new Set(own.map(canonical))];
  if (names.every((name) => exact.has(name))) return names;
  const [spellings, given] = [soleSpellings(exact), soleSpellings(new Set(names))];
  return names.map((name) => (given.get(caseless(name)) && spellings.get(caseless(name))) ?? name);
}

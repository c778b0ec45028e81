import { existsSync } from "node:fs";
import { posix, sep } from "node:path";

/** Round brackets are part of a name, as in "data (1)", unless they follow a sign that makes them a pattern. */
const PLAIN_BRACKETS = /(?<![@!+*?\\])\(([^()|]*)\)/g;

/** The paths that match. Leading folders that exist are taken as they are spelled, whatever signs they hold. */
export async function expand(pattern: string): Promise<string[]> {
  const { glob } = await import("tinyglobby");
  const parts = (sep === "\\" ? pattern.replaceAll("\\", "/") : pattern).split("/");
  let folder = "";
  while (parts.length > 1 && existsSync(`${folder}${parts[0]}/`)) folder += `${parts.shift()}/`;
  const rest = parts.join("/").replace(PLAIN_BRACKETS, "\\($1\\)");
  const paths = await glob(rest, { cwd: folder || undefined, onlyFiles: false, expandDirectories: false });
  return paths.map((path) => (folder.startsWith("//") ? folder + path : posix.join(folder, path)));
}

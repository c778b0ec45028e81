// Writes the references into the manual. With --check it writes nothing, and fails if a page is out of date.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { commandReference } from "./commands.js";
import { labelReference } from "./labels.js";
import { libraryReference } from "./library.js";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const MARK = "<!-- `npm run docs` makes the rest of this page from the source. -->\n";

for (const [page, reference] of [
  ["docs/cli.md", `${commandReference()}\n\n${await labelReference(ROOT)}`],
  ["docs/api.md", await libraryReference(ROOT)],
]) {
  const old = readFileSync(ROOT + page, "utf8");
  const text = `${old.split(MARK)[0]}${MARK}\n${reference}\n`;
  if (!process.argv.includes("--check")) writeFileSync(ROOT + page, text);
  else if (text !== old) {
    console.error(`${page} is out of date; run npm run docs`);
    process.exitCode = 1;
  }
}

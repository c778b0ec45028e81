import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The licences and notices of every package that these bundled files come from. */
export function licencesOf(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const sections = [...folders].sort().map((folder) => {
    const { name, version, license, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const paths = readdirSync(folder, { recursive: true }).filter((path) =>
      /^(licenses[/\\])?(licen[cs]e|notice)([-.]|$)/i.test(path),
    );
    if (!license) throw new Error(`${name} is bundled, but states no licence`);
    return [
      `===== ${name} ${version}, ${license}${author ? `, by ${author.name ?? author}` : ""}`,
      ...paths.map((path) => readFileSync(join(folder, path), "utf8")),
    ].join("\n\n");
  });
  return `Parts of these packages are bundled in this folder.\n\n${sections.join("\n\n")}`;
}

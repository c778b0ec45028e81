// Text in a terminal's columns.

const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{1f300}-\u{1faff}\u{20000}-\u{3fffd}]/gu;

/** East Asian signs and emoji take two columns. Combining marks are counted too, which errs on the safe side. */
export function widthOf(text: string): number {
  return [...text].length + (text.match(WIDE)?.length ?? 0);
}

export function padded(text: string, width: number): string {
  return text + " ".repeat(Math.max(0, width - widthOf(text)));
}

/** Keeps the end, which tells paths apart. */
export function shortened(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const signs = [...text].slice(-width);
  while (signs.length > 0 && widthOf(signs.join("")) >= width) signs.shift();
  return `…${signs.join("")}`;
}

/** Breaks between words, and within a word only if it fills a line. Lines after the first get the indent. */
export function wrapped(text: string, width: number, indent: number): string {
  const lines = [""];
  const margin = " ".repeat(Math.min(indent, width >> 1));
  for (const word of text.split(/(?<= )(?! )/)) {
    const fitsAlone = margin.length + widthOf(word.trimEnd()) <= width;
    for (const piece of fitsAlone ? [word] : word) {
      if (widthOf(lines[lines.length - 1] + piece.trimEnd()) > width) lines.push(margin);
      lines[lines.length - 1] += piece;
    }
  }
  return lines.map((line) => line.trimEnd()).join("\n");
}

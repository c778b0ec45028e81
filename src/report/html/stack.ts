import { counted } from "../../model/errors.js";
import { statusText } from "../columns.js";
import { costTitle, type ReportedStacks } from "../stack-summary.js";
import { amount, lowerAmount, percent } from "../text.js";
import { histogram } from "./charts.js";
import { element, gallery, staticTable } from "./markup.js";
import { notesOf } from "./result.js";

export function stackSection({ summary: stacks, settings, warnings }: ReportedStacks): string[] {
  const title = costTitle(settings);
  const worst = stacks.worst();
  const rows = worst.map((item) => [
    item.instance ?? "",
    statusText(item),
    lowerAmount(item.bound),
    amount(item.upperBound),
    percent(item.gap),
    item.error ?? "",
  ]);
  return [
    ...notesOf(warnings),
    stacks.values("bound").length > 0 ? staticTable(stacks.rows(title)) : "",
    gallery([
      histogram("Bounds of the items", stacks.values("bound"), "bound", "items"),
      histogram("Plans of the items", stacks.values("cost"), title, "items"),
      histogram(
        "Gaps between bound and plan",
        stacks.values("gap").map((gap) => 100 * gap),
        "gap (%)",
        "items",
      ),
    ]),
    element("h2", `The worst ${counted(worst.length, "item")}`),
    element("p", "Items without an answer come first, then those with the widest gaps, and then the dearest."),
    staticTable([["item", "status", "bound", title, "gap", "error"], ...rows]),
  ];
}

import { counted } from "../../model/errors.js";
import type { SampleFindings } from "../../model/samples.js";
import { statusText } from "../columns.js";
import type { Caption } from "../facts.js";
import { adviceOf, frequencyRows } from "../samples.js";
import { costTitle, type ReportedStacks } from "../stack-summary.js";
import { amount, lowerAmount, percent } from "../text.js";
import { histogram, orderingCharts } from "./charts.js";
import { element, gallery, staticTable } from "./markup.js";
import { planSection } from "./plan.js";
import { notesOf } from "./result.js";

function samplesSection(samples: SampleFindings, heading: Caption): string[] {
  const served = samples.mean?.served;
  const units = { currency: heading.currency, unit: served?.unit };
  const marks = samples.sites.map(({ facility, name, share }) => ({
    facility,
    share,
    text: `${name}: opens in ${percent(share)} of the samples`,
  }));
  const key = "◔ how often a site opens in the samples' own plans";
  return [
    element("h2", "What to do"),
    ...adviceOf(samples, units).map((sentence) => element("p", sentence)),
    planSection(served, { units, marking: { key, marks } }),
    element("h2", `How often each site opens, in ${counted(samples.planned, "sample")}`),
    staticTable(frequencyRows(samples)),
    element("h2", "How the costs are spread"),
  ];
}

export function stackSection(
  { summary: stacks, settings, warnings, samples, orderings }: ReportedStacks,
  heading: Caption,
): string[] {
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
    ...(samples ? samplesSection(samples, heading) : []),
    orderings ? gallery(orderingCharts(orderings.bounds, orderings.lpBound)) : "",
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

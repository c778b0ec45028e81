// From what a method found to the record that the user gets.

import { fingerprintOf } from "../costs/fingerprint.js";
import { identityOf } from "../costs/identity.js";
import { hasIdleLimit } from "../costs/lookup.js";
import { unitOf } from "../costs/traits.js";
import { ruleFields } from "../model/count.js";
import { counted } from "../model/errors.js";
import { type Findings, LIST_NAMES } from "../model/findings.js";
import type { InstanceData, Labels } from "../model/instance.js";
import { brokenLimits, limitUses } from "../model/limit-rows.js";
import { limitText } from "../model/limits.js";
import type { Settings } from "../model/options.js";
import { meaningOf } from "../model/questions.js";
import { LIMITED_RECORD_VERSION, RECORD_VERSION, type Result } from "../model/result.js";
import type { Fixings } from "../model/selection.js";
import { flag } from "../model/settings.js";
import { overfillWarnings, serviceOf } from "../problems/conclusion.js";
import { toList } from "../runtime/memory.js";
import type { Request } from "./request.js";

export interface Recording {
  /** Under its scenario. */
  instance: InstanceData;
  request: Request;
  fixings: Fixings;
  seconds: number;
  /** Of the run, beside those of its findings. */
  warnings?: readonly string[];
}

/** What a record says of an instance and a call, whoever computed it. `own` are the warnings of the computing. */
export function labelled(found: Omit<Result, "version">, instance: Labels, own: readonly string[] = []): Result {
  const { name, readAs, warnings = [] } = instance;
  const result = { version: found.limits ? LIMITED_RECORD_VERSION : RECORD_VERSION } as Result;
  if (name !== undefined) result.instance = name;
  Object.assign(result, found);
  if (readAs !== undefined) result.readAs = readAs;
  if (warnings.length + own.length > 0)
    result.warnings = [...warnings, ...own.map((text) => (name === undefined ? text : `${name}: ${text}`))];
  return result;
}

/** A limit that was meant in another unit mostly shows so. */
function idleLimitWarning(instance: InstanceData, settings: Settings): string {
  const key = meaningOf(settings.method).distanceLimit;
  return `${flag(key, settings[key])} forbids no pair, since none is so far apart; it is measured in ${unitOf(instance) ?? "the input's own unit"}`;
}

export function recordOf(
  findings: Findings,
  { instance, request, fixings, seconds, warnings = [] }: Recording,
): Result {
  const { summary, lists, flows, warning } = findings;
  const { settings } = request;
  const { facilities, clients, capacityUnits, singleSource, allLimits } = instance;
  const found = Object.assign(
    { facilities, clients, method: settings.method },
    summary,
    serviceOf(instance, findings, settings),
  ) as Result;
  if (fixings.open.length > 0) found.fixedOpen = fixings.open;
  if (fixings.closed.length > 0) found.fixedClosed = fixings.closed;
  Object.assign(found, ruleFields(instance.rule));
  if (allLimits) found.limits = limitUses(allLimits, summary.open, findings.limitPrices);
  // The instance may have been made with these, and the record must say what was asked.
  found.options = capacityUnits ? { ...settings, capacitated: true, ...(singleSource && { singleSource }) } : settings;
  if (instance.limits && instance.readWith?.limit) found.options = { ...found.options, limit: instance.readWith.limit };
  found.fingerprint = fingerprintOf(instance);
  found.identity = identityOf({ instance, settings, fixings });
  found.seconds = { read: 0, compute: seconds };
  const own = warning ? [...warnings, warning] : [...warnings];
  if (lists.assignment) own.push(...overfillWarnings(instance, lists.assignment));
  const broken = allLimits && summary.open ? brokenLimits(allLimits, summary.open) : [];
  if (broken.length > 0)
    own.push(`these sites break ${counted(broken.length, "limit")}: ${broken.map(limitText).join(", ")}`);
  if (hasIdleLimit(instance)) own.push(idleLimitWarning(instance, settings));
  const result = labelled(found, instance, own);
  // A proof of the bound is of little use if the plan cannot be checked.
  if (flows && (!request.summaryOnly || settings.proof)) result.flows = flows;
  if (request.summaryOnly) return result;
  for (const name of LIST_NAMES) if (lists[name] !== undefined) result[name] = toList(lists[name]);
  return result;
}

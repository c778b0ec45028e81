import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect } from "vitest";

// Seeded, so that a failure repeats. FUZZ=n explores further with another seed.
fc.configureGlobal({ seed: Number(process.env.FUZZ ?? 1), numRuns: process.env.FUZZ ? 3000 : 150 });

// Node compares long lists many times faster. What it does not find equal is left to the usual comparison.
const isList = (value) => Array.isArray(value) || ArrayBuffer.isView(value);
expect.addEqualityTesters([(one, other) => (isList(one) && isDeepStrictEqual(one, other)) || undefined]);

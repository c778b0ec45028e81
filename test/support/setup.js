import fc from "fast-check";

// Seeded, so that a failure repeats. FUZZ=n explores further with another seed.
fc.configureGlobal({ seed: Number(process.env.FUZZ ?? 1), numRuns: process.env.FUZZ ? 3000 : 150 });

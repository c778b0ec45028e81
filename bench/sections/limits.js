// Studies with limits on groups of sites, on one warm thread.
import { join } from "node:path";
import { readInstance, sensitivity, solve } from "dualoc";
import { readTsv } from "../../test/support/tsv.js";
import { percent, table, time, times } from "../lib/markdown.js";
import { geometricMean, race } from "../lib/measure.js";
import { checkAgreement, fastestPeer, MIP, peerText } from "../peers/solvers.js";

const SKIPPED = "Skipped: give --data.";

async function readStudy(data, words) {
  const after = (flag) => words.filter((_, i) => words[i - 1] === flag);
  const [limit, capacitated] = [after("--limit"), words.includes("--capacitated") || undefined];
  const facilities = join(data, "limits", after("--facilities")[0]);
  return readInstance(join(data, "limits", words[0]), { facilities, coordinates: "plane", limit, capacitated });
}

async function studiesIn(data) {
  const calls = readTsv(join(data, "limits/expected.tsv")).map((row) => row.arguments.split(" "));
  return Promise.all(calls.map((words) => readStudy(data, words)));
}

export async function limits({ data, scratch }) {
  if (!data) return SKIPPED;
  const runs = [];
  for (const instance of await studiesIn(data)) {
    const [seconds] = await race(3, () => solve(instance));
    const peer = await fastestPeer(instance, MIP, scratch, 120);
    checkAgreement(instance, peer, solve(instance).upperBound, 1e-4);
    runs.push({ hasSizes: instance.capacities !== undefined, seconds, peer, ratio: peer.seconds / seconds });
  }
  const rows = [
    ["800 clients and 120 sites, with budgets and regions", false],
    ["200 clients and 25 towns, each with three sizes", true],
  ].map(([title, hasSizes]) => {
    const own = runs.filter((run) => run.hasSizes === hasSizes);
    const meanOf = (field) => geometricMean(own.map(field));
    const peer = {
      ...own[0].peer,
      seconds: meanOf((run) => run.peer.seconds),
      finished: own.every((run) => run.peer.finished),
    };
    return [
      title,
      own.length,
      time(meanOf((run) => run.seconds)),
      peerText(peer),
      times(meanOf((run) => run.ratio)),
      times(Math.min(...own.map((run) => run.ratio))),
    ];
  });
  return table(["studies", "count", "solve", "the peer", "mean ratio", "least ratio"], rows);
}

/** What a user could write: one warm call for each site. */
function loopOfSolves(instance) {
  const start = solve(instance);
  for (let u = 0; u < instance.facilities; u++)
    solve(instance, { start, [start.open.includes(u) ? "closed" : "open"]: [u] });
}

/** Each town's capital is a whole number from 1 to 100, and the budget is half of what the best plan without limits takes. */
function italyWithLimits(instance) {
  const { facilities: at } = instance.coordinates;
  const towns = [...Array(instance.facilities).keys()];
  const weights = towns.map((u) => 1 + ((u * 7919) % 100));
  const spent = solve(instance, { gap: 0.005 }).open.reduce((sum, u) => sum + weights[u], 0);
  const cellOf = towns.map((u) => `${Math.floor(at[2 * u] / 2)} ${Math.floor(at[2 * u + 1] / 2)}`);
  const cells = [...new Set(cellOf)].map((cell) => towns.filter((u) => cellOf[u] === cell));
  return [{ weights, max: Math.round(spent / 2) }, ...cells.map((sites) => ({ sites, min: 1 }))];
}

export async function limitsAtLarge({ data }) {
  if (!data) return SKIPPED;
  const [study] = await studiesIn(data);
  const [own, loop] = await race(
    3,
    () => sensitivity(study),
    () => loopOfSolves(study),
  );
  const italy = await readInstance(join(data, "places/italy.csv"), { openingCosts: 1e8 });
  const limited = italyWithLimits(italy);
  const { gap, seconds } = solve(italy, { limits: limited, timeLimit: 30 });
  return table(
    ["on one thread", "result"],
    [
      [
        "`sensitivity` on 120 sites with a budget",
        `${time(own)}, which is ${times(own / loop)} the time of a loop of warm \`solve\` calls`,
      ],
      [
        `Italy's 9,918 towns with a budget, and a site in each of ${limited.length - 1} cells`,
        `a gap of ${percent(gap)} after ${time(seconds.compute)}`,
      ],
    ],
  );
}

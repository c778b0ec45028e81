// Small instances with capacities, on every store and with every option, and their optimum by HiGHS on a model of our own.
import loadHighs from "highs";
import { assembleInstance, placesAt } from "../../src/costs/assemble.ts";
import { copyPairs } from "../../src/costs/create-instance.ts";
import { Random } from "../../src/runtime/random.ts";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const highs = await loadHighs();

function drawCosts(random, facilities, clients, demands) {
  const list = (length, value) => Array.from({ length }, (_, i) => value(i));
  const store = ["matrix", "pairs", "places"][random.below(3)];
  if (store === "places") {
    const [sites, homes] = [facilities, clients].map((count) => list(2 * count, () => random.below(30)));
    const across = (v, u, axis) => homes[2 * v + axis] - sites[2 * u + axis];
    const lengths = list(clients, (v) =>
      list(facilities, (u) => Math.sqrt(across(v, u, 0) ** 2 + across(v, u, 1) ** 2)),
    );
    return { lengths, distances: placesAt({ kind: "planar", facilities: sites, clients: homes }), weighs: demands };
  }
  const [range, least, holes] = [[3, 30, 1000][random.below(3)], random.below(8) ? 0 : -5, random.below(3) / 6];
  const lengths = list(clients, () =>
    list(facilities, () => (random.unit() < holes ? Infinity : least + random.below(range))),
  );
  const pairs = lengths.flatMap((row, v) => row.map((cost, u) => [v, u, cost]));
  const distances = store === "pairs" ? copyPairs(pairs, facilities, clients) : Float64Array.from(lengths.flat());
  return { lengths, distances, weighs: random.below(2) ? demands : undefined };
}

function drawOptions(random, facilities, lengths) {
  const some = (chance) => [...Array(facilities).keys()].filter(() => random.unit() < chance);
  const open = random.below(3) ? [] : some(0.2);
  const closed = random.below(3) ? [] : some(0.2).filter((u) => !open.includes(u));
  const [fewest, most] = [Math.max(1, open.length), facilities - closed.length];
  const [one, other] = [0, 1].map(() => fewest + random.below(most - fewest + 1)).sort((a, b) => a - b);
  const counts = [
    {},
    {},
    {},
    { openCount: other },
    { maxOpen: other },
    { minOpen: one },
    { minOpen: one, maxOpen: other },
  ];
  const finite = lengths.flat().filter((length) => length >= 0 && length < Infinity);
  return {
    open,
    closed,
    ...(most < fewest ? {} : counts[random.below(counts.length)]),
    singleSource: random.below(2) === 1,
    maxDistance: random.below(4) ? undefined : Math.max(0, ...finite.slice(0, 4)),
    unservedCost: random.below(4) ? undefined : random.below(40),
  };
}

export function drawCapacitated(seed, mostFacilities = 7, mostClients = 12) {
  const random = new Random(seed);
  const [facilities, clients] = [1 + random.below(mostFacilities), 1 + random.below(mostClients)];
  const unit = [1, 1, 0.1, 1 / 3][random.below(4)];
  const demands = Float64Array.from({ length: clients }, () => unit * random.below(random.below(5) ? 20 : 2));
  const usual = ((1 + 3 * random.unit()) * sum(demands)) / facilities / unit;
  const areEqual = random.below(4) === 0;
  const capacities = Float64Array.from({ length: facilities }, () =>
    random.below(15) ? unit * Math.round(areEqual ? usual : 2 * usual * random.unit()) : Infinity,
  );
  const dearest = [0, 20, 300][random.below(3)];
  const openingCosts = capacities.map(() => random.below(dearest + 1) - (random.below(12) ? 0 : 10));
  const handlingCosts = random.below(5) ? undefined : capacities.map(() => random.below(5));
  const { lengths, distances, weighs } = drawCosts(random, facilities, clients, demands);
  const weights = { demands: weighs, rate: 1, round: "none" };
  const columns = { demands, capacities, handlingCosts };
  const instance = assembleInstance(openingCosts, distances, columns, weights, { staysSparse: true });
  const options = drawOptions(random, facilities, lengths);
  const costs = lengths.map((row, v) =>
    row.map((length, u) =>
      length > (options.maxDistance ?? Number.MAX_VALUE)
        ? Infinity
        : length * (weighs?.[v] ?? 1) + (handlingCosts?.[u] ?? 0) * demands[v],
    ),
  );
  return { instance, options, model: { ...options, costs, demands, capacities, openingCosts } };
}

/** Each client `copies` times, with facilities that are so many times as large and as dear. A split optimum grows alike. */
export function multiplied({ costs, demands, capacities, openingCosts }, copies) {
  const repeated = (list) => Array.from({ length: copies }, () => [...list]).flat(1);
  const grown = (values) => Array.from(values, (value) => copies * value);
  const columns = { demands: Float64Array.from(repeated(demands)), capacities: Float64Array.from(grown(capacities)) };
  const cells = Float64Array.from(repeated(costs).flat());
  return assembleInstance(Float64Array.from(grown(openingCosts)), cells, columns, { rate: 1, round: "none" });
}

/** Undefined if the text has no solution. */
export function solveText(text) {
  const { Status, ObjectiveValue } = highs.solve(text, { mip_rel_gap: 0, mip_abs_gap: 0, presolve: "off" });
  if (Status !== "Optimal" && Status !== "Infeasible") throw new Error(`HiGHS ended with ${Status}`);
  return Status === "Optimal" ? ObjectiveValue : undefined;
}

/** Of the strong formulation. Undefined if there is no plan. */
export function optimumByHighs(model, isRelaxed = false) {
  const { costs, demands, capacities, openingCosts, open, closed, openCount, singleSource, unservedCost } = model;
  const { minOpen = openCount ?? 0, maxOpen = openCount ?? openingCosts.length } = model;
  const terms = (list) =>
    list.map(([factor, name]) => `${factor < 0 ? "-" : "+"} ${Math.abs(factor)} ${name}`).join(" ");
  const pairs = costs.flatMap((row, v) =>
    row.flatMap((cost, u) => (cost < Infinity ? { v, u, cost, name: `y${v}_${u}` } : [])),
  );
  const sites = [...openingCosts.keys()];
  const outside = unservedCost === undefined ? [] : costs.map((_, v) => [unservedCost * demands[v], `s${v}`]);
  const objective = [
    ...sites.map((u) => [openingCosts[u], `x${u}`]),
    ...pairs.map(({ cost, name }) => [cost, name]),
    ...outside,
  ];
  const all = terms(sites.map((u) => [1, `x${u}`]));
  const rows = [
    ...costs.map(
      (_, at) =>
        `${terms(pairs.filter(({ v }) => v === at).map(({ name }) => [1, name]))} + ${outside[at] ? `s${at}` : "0 x0"} = 1`,
    ),
    ...pairs.map(({ u, name }) => `${name} - x${u} <= 0`),
    ...sites
      .filter((at) => capacities[at] < Infinity)
      .map(
        (at) =>
          `${terms([...pairs.filter(({ u }) => u === at).map(({ v, name }) => [demands[v], name]), [-capacities[at], `x${at}`]])} <= 0`,
      ),
    ...(model.limits ?? []).flatMap(({ sites: members, units, min = -1e9, max = 1e9 }) => {
      const used = members.length > 0 ? terms(members.map((u, i) => [units[i], `x${u}`])) : "0 x0";
      return [`${used} >= ${min}`, `${used} <= ${max}`];
    }),
    `${all} >= ${minOpen}`,
    `${all} <= ${maxOpen}`,
    ...sites.map((u) => `x${u} ${open.includes(u) ? "= 1" : closed.includes(u) ? "= 0" : "<= 1"}`),
  ];
  const whole = [...sites.map((u) => `x${u}`), ...(singleSource ? pairs.map(({ name }) => name) : [])];
  const named = rows.map((row, i) => `r${i}: ${row}`).join("\n");
  return solveText(
    `Minimize\ncost: ${terms(objective)}\nSubject To\n${named}\n${isRelaxed ? "" : `Binary\n${whole.join("\n")}\n`}End\n`,
  );
}

// The simplex method on L(z).
//
// The variables are the z_v, then a slack for each listed facility, then λ; and each facility has the equation
// load_u + slack_u − λ = f_u. L is linear while each z_v stays between two cost levels, and each of the others keeps its
// sign. So a basic variable is confined to such a stretch, and the others rest anywhere. The equations' multipliers are x.
import {
  addScaled,
  type Bytes,
  type Doubles,
  type f64,
  greater,
  type Integers,
  type i32,
  lesser,
  NONE,
} from "./portable.js";
import type { Rows } from "./rows.js";

/** A smaller gain for a unit of movement, or a smaller entry of a column, is taken for rounding. */
export const LEAST_GAIN = 1e-11;
const LEAST_PIVOT = 1e-8;
/** A pivot takes the best among this many clients, if any of them gains. */
const CLIENTS_PER_LOOK = 24;
const WORK_PER_CLIENT = 32;

/** Places in `Tableau.notes`: the gain of a rise of the variable that is to enter, its stretch, its step, and cells read. */
const GAIN = 0;
const LOW = 1;
const HIGH = 2;
const STEP = 3;
export const WORK = 4;

/** How `pivot` may end, beside with a client whose row is too short. */
export const OPTIMAL = -1;
export const PAUSED = -2;
export const UNBOUNDED = -3;

export interface Tableau {
  clients: i32;
  ceiling: Doubles;
  /** The listed facilities, each in its slot, and for each facility its slot or NONE. */
  slots: i32;
  listed: Integers;
  slotOf: Integers;
  /** The count, where `most` is NONE if there is none. */
  least: i32;
  most: i32;
  /** Of every variable; of a basic one, as it entered. */
  value: Doubles;
  isBasic: Bytes;
  x: Doubles;
  /** The length of a column: the slots, padded for `addScaled`. */
  size: i32;
  /** The basis's inverse, with a column for each slot; and that times the column of the variable that is to enter. */
  inverse: Doubles;
  column: Doubles;
  /** For each position in the basis: its variable, the ends of that one's stretch, and how far it is from them. */
  basic: Integers;
  bottom: Doubles;
  top: Doubles;
  below: Doubles;
  above: Doubles;
  /** The variable that is to enter, or NONE; and the next client to look at. */
  turn: Integers;
  notes: Doubles;
}

/** Starts with the slacks as the basis, at the values that they have been given. */
export function startBasis(tableau: Tableau): void {
  const { value, listed, clients } = tableau;
  for (let slot = 0; slot < tableau.slots; slot++) {
    const slack = value[clients + slot];
    tableau.slotOf[listed[slot]] = slot;
    tableau.inverse[slot * tableau.size + slot] = 1;
    tableau.x[listed[slot]] = slack < 0 ? 1 : 0;
    noteSide(tableau, +(slack >= 0));
    makeBasic(tableau, slot, clients + slot, slack);
  }
  tableau.turn[0] = NONE;
}

/** Pivots until the work has passed `pause`. The rows must reach beyond z. */
export function pivot(tableau: Tableau, rows: Rows, pause: f64): i32 {
  const { turn, notes } = tableau;
  for (; notes[WORK] < pause; turn[0] = NONE) {
    if (turn[0] === NONE) turn[0] = chooseEntering(tableau, rows);
    const entering = turn[0];
    if (entering === NONE) return OPTIMAL;
    if (entering >= tableau.clients) loadOther(tableau, entering);
    else if (!loadClient(tableau, rows, entering)) return entering;
    if (!enter(tableau, entering)) return UNBOUNDED;
  }
  return PAUSED;
}

/** A variable whose movement gains, or NONE. */
function chooseEntering(tableau: Tableau, rows: Rows): i32 {
  const { clients, turn, notes } = tableau;
  notes[GAIN] = LEAST_GAIN;
  let entering = bestBesideClients(tableau);
  for (let seen = 0; seen === 0 || (seen < clients && entering === NONE); ) {
    const from = turn[1];
    const to = from + CLIENTS_PER_LOOK < clients ? from + CLIENTS_PER_LOOK : clients;
    for (let v = from; v < to; v++) if (!tableau.isBasic[v] && offerClient(tableau, rows, v)) entering = v;
    turn[1] = to % clients;
    seen += to - from;
    notes[WORK] += WORK_PER_CLIENT * (to - from);
  }
  return entering;
}

/** Notes the gain of a rise, or the loss by one, if either beats what is noted. */
function offerGains(notes: Doubles, rising: f64, falling: f64): boolean {
  const most = Math.abs(notes[GAIN]);
  if (greater(rising, -falling) <= most) return false;
  notes[GAIN] = rising > most ? rising : falling;
  return true;
}

function offerClient(tableau: Tableau, rows: Rows, v: i32): boolean {
  const { cost, facility } = rows;
  const { x } = tableau;
  const level = tableau.value[v];
  let gain: f64 = 1;
  let k = rows.first[v];
  for (; cost[k] < level; k++) gain -= x[facility[k]];
  const falling = gain;
  for (; cost[k] === level; k++) gain -= x[facility[k]];
  return offerGains(tableau.notes, level < tableau.ceiling[v] ? gain : 0, falling);
}

/** A slack that is not basic is 0. */
function bestBesideClients(tableau: Tableau): i32 {
  const { clients, slots, isBasic, least, most, notes } = tableau;
  let best = NONE;
  let opened: f64 = 0;
  for (let slot = 0; slot < slots; slot++) {
    const share = tableau.x[tableau.listed[slot]];
    opened += share;
    if (!isBasic[clients + slot] && offerGains(notes, -share, 1 - share)) best = clients + slot;
  }
  if (most === NONE || isBasic[clients + slots]) return best;
  const price = tableau.value[clients + slots];
  return offerGains(notes, opened - (price >= 0 ? most : least), opened - (price > 0 ? most : least))
    ? clients + slots
    : best;
}

/** Finds its column and stretch. Returns false if its row is too short to tell. */
function loadClient(tableau: Tableau, rows: Rows, v: i32): boolean {
  const { column, size, notes } = tableau;
  const { cost } = rows;
  const level = tableau.value[v];
  const start = rows.first[v];
  let end = start;
  while (cost[end] < level || (notes[GAIN] > 0 && cost[end] === level)) end++;
  if (cost[end] === Infinity && rows.limit[v] < tableau.ceiling[v]) return false;
  notes[LOW] = end > start ? cost[end - 1] : -Infinity;
  notes[HIGH] = lesser(cost[end], tableau.ceiling[v]);
  for (let i = 0; i < size; i++) column[i] = 0;
  for (let k = start; k < end; k++) {
    const slot = tableau.slotOf[rows.facility[k]];
    if (slot !== NONE) addScaled(column, 0, tableau.inverse, slot * size, size, 1);
  }
  notes[WORK] += size * (end - start);
  return true;
}

function loadOther(tableau: Tableau, variable: i32): void {
  const { column, inverse, size, slots, value, notes } = tableau;
  const own = variable - tableau.clients;
  noteSide(tableau, +(notes[GAIN] > 0 ? value[variable] >= 0 : value[variable] > 0));
  for (let i = 0; i < size; i++) column[i] = own < slots ? inverse[own * size + i] : 0;
  for (let slot = 0; own === slots && slot < slots; slot++) addScaled(column, 0, inverse, slot * size, size, -1);
}

function noteSide(tableau: Tableau, isPositive: i32): void {
  tableau.notes[LOW] = isPositive ? 0 : -Infinity;
  tableau.notes[HIGH] = isPositive ? Infinity : 0;
}

/** Moves it until it or a basic variable reaches the end of its stretch. Returns false if none ever does. */
function enter(tableau: Tableau, variable: i32): boolean {
  const { value, column, size, basic, notes } = tableau;
  const sign: f64 = notes[GAIN] > 0 ? 1 : -1;
  const end = sign > 0 ? notes[HIGH] : notes[LOW];
  const position = findStopper(tableau, sign, sign * (end - value[variable]));
  if (!(notes[STEP] < Infinity)) return false;
  addScaled(tableau.below, 0, column, 0, size, -sign * notes[STEP]);
  addScaled(tableau.above, 0, column, 0, size, sign * notes[STEP]);
  notes[WORK] += 8 * size;
  if (position === NONE) {
    value[variable] = end;
    return true;
  }
  value[basic[position]] = sign * column[position] > 0 ? tableau.bottom[position] : tableau.top[position];
  tableau.isBasic[basic[position]] = 0;
  makeBasic(tableau, position, variable, value[variable] + sign * notes[STEP]);
  updateInverse(tableau, position);
  return true;
}

/** The position of the basic variable that cuts the step shorter than `longest`, or NONE. It notes the step. */
function findStopper(tableau: Tableau, sign: f64, longest: f64): i32 {
  const { column, below, above } = tableau;
  let stopper = NONE;
  let step = longest;
  for (let i = 0; i < tableau.slots; i++) {
    const fall = sign * column[i];
    const speed = Math.abs(fall);
    if (!(fall * step >= below[i] || -fall * step >= above[i]) || speed < LEAST_PIVOT) continue;
    const allowed = greater(0, fall > 0 ? below[i] : above[i]) / speed;
    // Among ties, the largest entry spoils the inverse least.
    if (allowed > step || (allowed === step && (stopper === NONE || speed <= Math.abs(column[stopper])))) continue;
    stopper = i;
    step = allowed;
  }
  tableau.notes[STEP] = step;
  return stopper;
}

function makeBasic(tableau: Tableau, position: i32, variable: i32, value: f64): void {
  const { notes } = tableau;
  tableau.basic[position] = variable;
  tableau.isBasic[variable] = 1;
  tableau.bottom[position] = notes[LOW];
  tableau.top[position] = notes[HIGH];
  tableau.below[position] = value - notes[LOW];
  tableau.above[position] = notes[HIGH] - value;
}

/** The columns of slacks that are basic do not change. */
function updateInverse(tableau: Tableau, position: i32): void {
  const { column, inverse, size, notes } = tableau;
  const scale = 1 / column[position];
  for (let slot = 0; slot < tableau.slots; slot++) {
    const factor = scale * inverse[slot * size + position];
    if (factor === 0) continue;
    addScaled(inverse, slot * size, column, 0, size, -factor);
    inverse[slot * size + position] = factor;
    tableau.x[tableau.listed[slot]] += notes[GAIN] * factor;
    notes[WORK] += size;
  }
}

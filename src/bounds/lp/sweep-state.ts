import type { Rows } from "../../costs/sorted-rows.js";
import { SCRIPTED } from "../../loops/arena.js";

/** See `SoftAscent`. A step changes the client's z and reach, and the pressures of the facilities below its top. */
export interface SweepState {
  z: Float64Array;
  reach: Int32Array;
  rest: Uint8Array;
  pressure: Float64Array;
  penalty: Float64Array;
  rho: number;
  tops: Float64Array;
  rows: Rows;
}

/** Steps the clients from list position `from` on. Returns that of the first whose row proved too short, or else `to`. */
export function stepClients(
  state: SweepState,
  clients: Int32Array,
  from: number,
  to: number,
  { run, at } = SCRIPTED,
): number {
  const { z, reach, rest, pressure, penalty, rho, tops } = state;
  const { first, limit, cost, facility } = state.rows;
  return run.step(
    at(clients),
    from,
    to,
    at(z),
    at(reach),
    at(rest),
    at(tops),
    at(pressure),
    at(penalty),
    rho,
    at(first),
    at(limit),
    at(cost),
    at(facility),
  );
}

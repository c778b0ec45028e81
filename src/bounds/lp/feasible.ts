import { sumOf } from "../../model/rounding.js";
import { dualValue, loopsOf, type Relaxation } from "./relaxation.js";

/** Moves z to a feasible point where no client can rise, and returns Σ z_v. `load` is scratch. */
export function makeFeasible(relaxation: Relaxation, z: Float64Array, load: Float64Array): number {
  const { opening, ceiling } = relaxation;
  dualValue(relaxation, z, load);
  const loops = loopsOf(relaxation, z, load);
  loops.run.removeOverloads(loops.struct(relaxation.rows), z.length, loops.at(z), loops.at(load), loops.at(opening));
  for (let v = 0; ; relaxation.lengthen(v)) {
    const { run, at, struct } = loopsOf(relaxation, z, load);
    v = run.raiseToTight(struct(relaxation.rows), v, z.length, at(z), at(load), at(opening), at(ceiling));
    if (v === z.length) return sumOf(z);
  }
}

import type { OutputValue } from "../model/output.js";
import type { Run } from "../model/run.js";

/** Lets a step of the library's own carry outputs from one run to another, as a Signal and a Wait do. */
export interface OutputRelay {
  /** What a finished step of the same plan has provided. For a nested plan, that is what its steps have. */
  providedBy(id: string): readonly OutputValue[];
  /** Records values as this step's own outputs. */
  adopt(outputs: readonly OutputValue[]): void;
}

/** It is registered, because the step may come from another loaded copy of the library than the run. */
export const RELAY: unique symbol = Symbol.for("eve-planner.relay");

/** A copy of a run has none. */
export function relayOf(run: Run & { [RELAY]?(): OutputRelay }): OutputRelay | undefined {
  return run[RELAY]?.();
}

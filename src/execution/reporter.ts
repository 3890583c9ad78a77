import type { FlatPlan } from "../model/flatten.js";
import { termToJson } from "../terms/encode.js";
import { fingerprintOf } from "./fingerprint.js";
import type { Ledger } from "./ledger.js";
import type { Monitor } from "./monitor.js";
import { REPORT_FORMAT, REPORT_VERSION, type Checkpoint, type Report } from "./report.js";

export function newRunId(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(12)), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Writes the reports and checkpoints of one run. */
export class Reporter {
  readonly #fingerprint: () => string;

  constructor(
    plan: FlatPlan,
    private readonly run: string,
    private readonly ledger: Ledger,
    private readonly monitor: Monitor | undefined,
  ) {
    let known: string | undefined;
    this.#fingerprint = () => (known ??= fingerprintOf(plan));
  }

  write<Status extends (Report | Checkpoint)["status"]>(status: Status): Omit<Report, "status"> & { status: Status } {
    const changes = this.monitor?.changes;
    const fingerprint = this.#fingerprint;
    return {
      format: REPORT_FORMAT,
      version: REPORT_VERSION,
      // It costs more than a run of the plan does, and most reports are never stored.
      get plan() {
        return fingerprint();
      },
      run: this.run,
      status,
      ...this.ledger.lists(),
      ...(changes && { changes: { added: changes.add.map(termToJson), removed: changes.remove.map(termToJson) } }),
    };
  }
}

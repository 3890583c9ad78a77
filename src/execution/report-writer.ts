import type { FlatPlan } from "../model/flat-plan.js";
import { termToJson } from "../terms/encode.js";
import { fingerprintOf } from "./fingerprint.js";
import type { Monitor } from "./monitor.js";
import type { OutcomeLog } from "./outcome-log.js";
import { REPORT_FORMAT, REPORT_VERSION, type Checkpoint, type Report } from "./report.js";

export function newRunId(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(12));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Writes the reports and checkpoints of one run. */
export class ReportWriter {
  readonly #fingerprint: () => string;

  constructor(
    plan: FlatPlan,
    private readonly run: string,
    private readonly outcomes: OutcomeLog,
    private readonly monitor: Monitor | undefined,
  ) {
    let fingerprint: string | undefined;
    this.#fingerprint = () => {
      fingerprint ??= fingerprintOf(plan);
      return fingerprint;
    };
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
      ...this.outcomes.lists(),
      ...(changes && { changes: { added: changes.add.map(termToJson), removed: changes.remove.map(termToJson) } }),
    };
  }
}

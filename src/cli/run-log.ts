import { format } from "node:util";
import type { Report, StepEvent } from "../execution/report.js";
import type { UrPlan } from "../objects/ur-plan.js";
import { termToJson } from "../terms/encode.js";
import { printable } from "../support/errors.js";
import { formatTerms } from "../terms/format.js";
import { messageOf } from "./diagnosis.js";
import type { Terminal } from "./terminal.js";

const VERBS = {
  "step:start": "start",
  "step:progress": "working",
  "step:retry": "retry",
  "step:success": "done",
  "step:failure": "failed",
  "step:skip": "skipped",
  "step:stop": "stopped",
} as const;

const OUTCOMES: Record<Report["status"], string> = {
  succeeded: "Succeeded",
  achieved: "Achieved the goals early",
  failed: "Failed",
  stopped: "Stopped",
};

interface Detail {
  readonly error?: string;
  readonly reason?: string;
  readonly detail?: string;
  readonly attempt?: number;
  readonly delay?: number;
  readonly abandoned?: true | undefined;
}

export function describeStep({ id, type, roles }: StepEvent): string {
  return printable(`${id} ${type}(${formatTerms(Object.values(roles))})`);
}

/** Prints a line for each event of the run that is about to begin, as text or as JSON. */
export function logRun(plan: UrPlan, terminal: Terminal, json: boolean): void {
  const began = performance.now();
  const elapsed = () => Math.round(performance.now() - began);
  const seconds = () => `${(elapsed() / 1000).toFixed(2)} s`;

  function logStep(event: keyof typeof VERBS, step: StepEvent, detail: Detail = {}): void {
    if (json) {
      const roles = Object.fromEntries(Object.entries(step.roles).map(([name, value]) => [name, termToJson(value)]));
      terminal.print(JSON.stringify({ event, time: elapsed(), id: step.id, type: step.type, roles, ...detail }));
    } else {
      const why = detail.error ?? detail.reason ?? detail.detail ?? (detail.abandoned && "It ignored its signal.");
      const subject = describeStep(step) + (why === undefined ? "" : `: ${printable(why)}`);
      terminal.print(`${seconds().padStart(8)}  ${VERBS[event].padEnd(7)}  ${subject}`);
    }
  }

  function logFinish(report: Report): void {
    if (json) return terminal.print(JSON.stringify({ event: "finish", time: elapsed(), ...report }));
    const counts = (["done", "failed", "stopped", "skipped", "pending"] as const)
      .filter((list) => list === "done" || report[list].length > 0)
      .map((list) => `${report[list].length} ${list}`);
    terminal.print(`${OUTCOMES[report.status]} after ${seconds()}: ${counts.join(", ")}.`);
  }

  for (const event of ["step:start", "step:success"] as const) plan.on(event, (step) => logStep(event, step));
  plan.on("step:stop", (step) => logStep("step:stop", step, { abandoned: step.abandoned }));
  plan.on("step:progress", (step) => logStep("step:progress", step, { detail: format("%s", step.detail) }));
  plan.on("step:retry", ({ error, attempt, delay, ...step }) =>
    logStep("step:retry", step, { error: messageOf(error), attempt, delay }),
  );
  plan.on("step:failure", (step) => logStep("step:failure", step, { error: messageOf(step.error) }));
  plan.on("step:skip", (step) => logStep("step:skip", step, { reason: step.reason }));
  plan.on("finish", logFinish);
}

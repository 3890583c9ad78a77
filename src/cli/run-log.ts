/* The lines that `eve run` prints: one for each event of the run, as text or as JSON. Only JSON holds outputs. */
import { format } from "node:util";
import type { Report, StepEvent } from "../execution/report.js";
import type { UrPlan } from "../objects/ur-plan.js";
import { printable } from "../support/errors.js";
import { termToJson } from "../terms/encode.js";
import { formatTerms } from "../terms/format.js";
import { messageOf } from "./diagnosis.js";
import type { Terminal } from "./terminal.js";

const VERB_BY_EVENT = {
  "step:start": "start",
  "step:progress": "working",
  "step:retry": "retry",
  "step:success": "done",
  "step:failure": "failed",
  "step:skip": "skipped",
  "step:stop": "stopped",
  "compensation:start": "undo",
  "compensation:progress": "undoing",
  "compensation:retry": "retry undo",
  "compensation:success": "undone",
  "compensation:failure": "undo failed",
} as const;

const PHRASE_BY_STATUS: Record<Report["status"], string> = {
  succeeded: "Succeeded",
  achieved: "Achieved the goals early",
  failed: "Failed",
  stopped: "Stopped",
};

/** What some events tell besides their step. In JSON, these are further keys of the line. */
interface StepEventDetails {
  readonly error?: string;
  readonly reason?: string;
  readonly detail?: string;
  readonly attempt?: number;
  readonly delay?: number;
  readonly abandoned?: true | undefined;
}

interface StepLogEntry {
  readonly event: keyof typeof VERB_BY_EVENT;
  /** In milliseconds since the run began. */
  readonly time: number;
  readonly step: StepEvent;
  readonly details: StepEventDetails;
}

/** Prints a line for each event of the run that is about to begin. */
export function logRun(plan: UrPlan, terminal: Terminal, { json }: { readonly json?: true }): void {
  const startTime = performance.now();
  const elapsed = () => Math.round(performance.now() - startTime);

  function logStep(event: StepLogEntry["event"], step: StepEvent, details: StepEventDetails = {}): void {
    const entry = { event, time: elapsed(), step, details };
    terminal.print(json ? stepAsJson(entry) : stepAsText(entry));
  }

  for (const kind of ["step", "compensation"] as const) {
    plan.on(`${kind}:start`, (step) => logStep(`${kind}:start`, step));
    plan.on(`${kind}:success`, (step) => logStep(`${kind}:success`, step));
    plan.on(`${kind}:progress`, (step) => logStep(`${kind}:progress`, step, { detail: format("%s", step.detail) }));
    plan.on(`${kind}:retry`, (step) => {
      logStep(`${kind}:retry`, step, { error: messageOf(step.error), attempt: step.attempt, delay: step.delay });
    });
    plan.on(`${kind}:failure`, (step) => logStep(`${kind}:failure`, step, { error: messageOf(step.error) }));
  }
  plan.on("step:stop", (step) => logStep("step:stop", step, { abandoned: step.abandoned }));
  plan.on("step:skip", (step) => logStep("step:skip", step, { reason: step.reason }));
  plan.on("finish", (report) => {
    const time = elapsed();
    terminal.print(json ? JSON.stringify({ event: "finish", time, ...report }) : reportAsText(report, time));
  });
}

/** Such as `e1 Move(a, b)`. */
export function describeStep({ id, type, roles }: StepEvent): string {
  return printable(`${id} ${type}(${formatTerms(Object.values(roles))})`);
}

function stepAsJson({ event, time, step, details }: StepLogEntry): string {
  const roles = Object.fromEntries(Object.entries(step.roles).map(([name, value]) => [name, termToJson(value)]));
  return JSON.stringify({ event, time, id: step.id, type: step.type, roles, ...details });
}

function stepAsText({ event, time, step, details }: StepLogEntry): string {
  const line = `${inSeconds(time).padStart(8)}  ${VERB_BY_EVENT[event].padEnd(7)}  ${describeStep(step)}`;
  const remark = details.abandoned ? "It ignored its signal." : (details.error ?? details.reason ?? details.detail);
  return remark === undefined ? line : `${line}: ${printable(remark)}`;
}

function reportAsText(report: Report, time: number): string {
  const counts = [`${report.done.length} done`];
  for (const status of ["failed", "stopped", "skipped", "pending"] as const) {
    const count = report[status].length;
    if (count > 0) counts.push(`${count} ${status}`);
  }
  return `${PHRASE_BY_STATUS[report.status]} after ${inSeconds(time)}: ${counts.join(", ")}.${describeRollback(report)}`;
}

/** A sentence to append, which is empty if no rollback has begun. */
function describeRollback({ rollbackAfter, compensated = [], uncompensated = [] }: Report): string {
  if (rollbackAfter === undefined) return "";
  if (uncompensated.length === 0) return ` Rolled back: ${compensated.length} compensated.`;
  return ` The rollback is incomplete: ${compensated.length} compensated, ${uncompensated.length} uncompensated.`;
}

function inSeconds(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(2)} s`;
}

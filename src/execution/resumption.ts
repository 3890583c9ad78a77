import type { FlatPlan } from "../model/flatten.js";
import { PATH_SEPARATOR } from "../model/plan-state.js";
import { termFromJson } from "../terms/decode.js";
import { EveError, quote } from "../support/errors.js";
import { shapeChecks } from "../support/json-checks.js";
import { isFact, isGround, type Fact } from "../terms/term.js";
import { fingerprintOf } from "./fingerprint.js";
import type { Update } from "./monitor.js";
import { REPORT_FORMAT, REPORT_VERSION } from "./report.js";

/** Where an earlier run of a plan left off. */
export interface Resumption {
  readonly run: string;
  /** The nodes that need not run again, in the order of the report. */
  readonly finished: ReadonlyMap<number, "done" | "skipped">;
  /** The nested plans in which something has finished. */
  readonly begun: ReadonlySet<number>;
  readonly changes: Update | undefined;
}

const { malformed, whole, objectAt, listAt, expectFormat } = shapeChecks("the report to resume");

/** Checks a stored report, or its text, against the plan that is to take it up. */
export function readReport(given: unknown, plan: FlatPlan): Resumption {
  const report = whole(given);
  expectFormat(report, REPORT_FORMAT, REPORT_VERSION, "The report is");
  const { run } = report;
  if (typeof run !== "string" || run === "") throw malformed("run", "the id of a run", run);
  if (report.plan !== fingerprintOf(plan)) {
    const problem = "The report to resume is from a plan with other steps, roles or orderings.";
    throw new EveError("wrong-plan", `${problem} Store the plan beside its report, and resume that.`);
  }
  const finished = readFinished(report, plan);
  const changes = report.changes === undefined ? undefined : objectAt(report.changes, "changes");
  return {
    run,
    finished,
    begun: checkOrder(plan, finished),
    changes: changes && { add: readFacts(changes.added, "added"), remove: readFacts(changes.removed, "removed") },
  };
}

function readFinished(report: Record<string, unknown>, { steps }: FlatPlan): Resumption["finished"] {
  const nodes = new Map<string, number>();
  steps.forEach(({ id, openedBy }, node) => openedBy === undefined && nodes.set(id, node));
  const finished = new Map<number, "done" | "skipped">();
  const read = (lists: Record<string, unknown>, prefix: string, where: string) => {
    for (const list of ["done", "skipped"] as const) {
      for (const id of listAt(lists[list], where + list)) {
        const node = typeof id === "string" ? nodes.get(prefix + id) : undefined;
        if (node === undefined || finished.has(node))
          throw malformed(`each of ${where}${list}`, "a step that is listed once", id);
        finished.set(node, list);
      }
    }
  };
  read(report, "", "");
  for (const [path, lists] of Object.entries(objectAt(report.nested ?? {}, "nested")))
    read(objectAt(lists, `nested[${quote(path)}]`), path + PATH_SEPARATOR, `nested[${quote(path)}].`);
  return finished;
}

/** Refuses a report in which a step has overtaken a predecessor, and returns the nested plans that have begun. */
function checkOrder({ steps, graph }: FlatPlan, finished: Resumption["finished"]): Set<number> {
  const begun = new Set<number>();
  for (const node of finished.keys())
    for (let plan = steps[node]!.parent; plan !== undefined && !begun.has(plan); plan = steps[plan]!.parent)
      begun.add(plan);
  const passed = (node: number) => begun.has(node) || finished.has(steps[node]!.openedBy ?? node);
  const edge = graph.to.findIndex((later, at) => passed(later) && !passed(graph.from[at]!));
  if (edge < 0) return begun;
  const [earlier, later] = [graph.from[edge]!, graph.to[edge]!].map((node) => quote(steps[node]!.id));
  throw new EveError("invalid-json", `The report to resume has got past ${later}, but not past ${earlier} before it.`);
}

function readFacts(json: unknown, list: string): Fact[] {
  return listAt(json, `changes.${list}`).map((item) => {
    const fact = termFromJson(item, `changes.${list}`);
    if (isFact(fact) && isGround(fact)) return fact;
    throw malformed(`each of changes.${list}`, "a ground fact", item);
  });
}

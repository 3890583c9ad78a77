import type { Update } from "../calculus/step-effects.js";
import type { FlatPlan } from "../model/flat-plan.js";
import { PATH_SEPARATOR } from "../model/plan-state.js";
import { EveError, quote } from "../support/errors.js";
import { shapeChecks } from "../support/json-checks.js";
import { termFromJson } from "../terms/decode.js";
import { isFact, isGround, type Fact } from "../terms/term.js";
import { fingerprintOf } from "./fingerprint.js";
import { REPORT_FORMAT, REPORT_VERSION } from "./report.js";

/** Where an earlier run of a plan left off. */
export interface Resumption {
  readonly run: string;
  /** The nodes that need not run again, in the order of the report. */
  readonly finished: ReadonlyMap<number, "done" | "skipped">;
  /** The nested plans in which something has finished. */
  readonly begunGroups: ReadonlySet<number>;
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
  const begunGroups = groupsAroundAll(plan, finished.keys());
  refuseOvertaking(plan, finished, begunGroups);
  const changes = report.changes === undefined ? undefined : objectAt(report.changes, "changes");
  return {
    run,
    finished,
    begunGroups,
    changes: changes && { add: readFacts(changes.added, "added"), remove: readFacts(changes.removed, "removed") },
  };
}

function readFinished(report: Record<string, unknown>, plan: FlatPlan): Resumption["finished"] {
  const nodesByPath = new Map(plan.nodes.map(({ id }, node) => [id, plan.firstNodeOf(node)]));
  const finished = new Map<number, "done" | "skipped">();

  /** `prefix` leads from an id to its path, and `where` to the lists in the report. */
  function readLevel(lists: Record<string, unknown>, prefix: string, where: string): void {
    for (const outcome of ["done", "skipped"] as const) {
      for (const id of listAt(lists[outcome], where + outcome)) {
        const node = typeof id === "string" ? nodesByPath.get(prefix + id) : undefined;
        if (node === undefined || finished.has(node)) {
          throw malformed(`each of ${where}${outcome}`, "a step that is listed once", id);
        }
        finished.set(node, outcome);
      }
    }
  }

  readLevel(report, "", "");
  for (const [path, lists] of Object.entries(objectAt(report.nested ?? {}, "nested"))) {
    const where = `nested[${quote(path)}]`;
    readLevel(objectAt(lists, where), path + PATH_SEPARATOR, `${where}.`);
  }
  return finished;
}

function groupsAroundAll(plan: FlatPlan, nodes: Iterable<number>): Set<number> {
  return new Set([...nodes].flatMap((node) => plan.groupsAround(node)));
}

/** Refuses a report in which a step has overtaken a predecessor. */
function refuseOvertaking(plan: FlatPlan, finished: Resumption["finished"], begunGroups: ReadonlySet<number>): void {
  const isPassed = (node: number) => begunGroups.has(node) || finished.has(plan.firstNodeOf(node));
  const { from, to } = plan.graph;
  const edge = to.findIndex((later, index) => isPassed(later) && !isPassed(from[index]!));
  if (edge < 0) return;
  const earlier = quote(plan.nodes[from[edge]!]!.id);
  const later = quote(plan.nodes[to[edge]!]!.id);
  throw new EveError("invalid-json", `The report to resume has got past ${later}, but not past ${earlier} before it.`);
}

function readFacts(json: unknown, list: string): Fact[] {
  return listAt(json, `changes.${list}`).map((item) => {
    const fact = termFromJson(item, `changes.${list}`);
    if (isFact(fact) && isGround(fact)) return fact;
    throw malformed(`each of changes.${list}`, "a ground fact", item);
  });
}

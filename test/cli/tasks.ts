/* The sources of the small tasks that the command line is tested on. */

export const LAMPS = `(define (domain lamps)
  (:requirements :strips)
  (:predicates (wired ?lamp) (plugged ?lamp) (lit ?lamp))
  (:action plug :parameters (?lamp) :precondition (wired ?lamp) :effect (plugged ?lamp))
  (:action unplug :parameters (?lamp) :precondition (wired ?lamp) :effect (not (plugged ?lamp)))
  (:action light :parameters (?lamp) :precondition (plugged ?lamp) :effect (lit ?lamp)))`;

/** The lamps `a` and `b` can be lit, and `c` cannot. */
export function lampsProblem(goal: string): string {
  return `(define (problem room) (:domain lamps) (:objects a b c) (:init (wired a) (wired b)) (:goal ${goal}))`;
}

/** A module with one independent step for each job. `perform` is the body of that method. */
export function jobsModule(perform = "", jobs: readonly string[] = ["a", "b"]): string {
  return `import { UrAction, fluent } from "eve-planner";
const [due, done] = [fluent("due"), fluent("done")];
class Work extends UrAction {
  static roles = ["job"];
  preconditions({ job }) { return [due(job)]; }
  effects({ job }) { return [done(job)]; }
  async perform({ signal }) {
    ${perform}
  }
}
const jobs = ${JSON.stringify(jobs)};
export default { actions: [Work], facts: jobs.map((job) => due(job)), goals: jobs.map((job) => done(job)) };
`;
}

export const WAIT_FOR_SIGNAL = `await new Promise((_, reject) => signal.addEventListener("abort", reject));`;

/** A module that has exactly three plans, of one step each. */
export const THREE_WAYS = `import { EveCreate, UrAction, fluent } from "eve-planner";
const there = fluent("there")();
const way = (name) => EveCreate(UrAction).setId(name)
  .addConditions("negpreconditions", [there]).addConditions("pospostconditions", [there]);
export default { actions: ["Walk", "Ride", "Swim"].map(way), facts: [], goals: [there] };
`;

/** A module whose search does not end: it must seat 30 guests on 29 chairs. */
export const ENDLESS = `import { UrAction, fluent, not } from "eve-planner";
const [free, waiting, seated] = [fluent("free"), fluent("waiting"), fluent("seated")];
class Seat extends UrAction {
  static roles = ["guest", "chair"];
  preconditions({ guest, chair }) { return [waiting(guest), free(chair)]; }
  effects({ guest, chair }) { return [seated(guest), not(waiting(guest)), not(free(chair))]; }
}
const each = (count, fact) => Array.from({ length: count }, (_, index) => fact(index));
export default { actions: [Seat], facts: [...each(30, waiting), ...each(29, free)], goals: each(30, seated) };
`;

/**
 * A module whose plan is a chain of `Make(1)` to `Make(length)`. Each step provides a token that differs every time,
 * and reads that of the step before. `perform` and `compensate` are further statements for those methods, which see
 * `run`, `this.n`, `made` and `read`.
 */
export function chainModule(length: number, { perform = "", compensate = "" } = {}): string {
  return `import { UrAction, fluent, output } from "eve-planner";
import { appendFileSync, copyFileSync, rmSync } from "node:fs";
const [next, ready, token] = [fluent("next"), fluent("ready"), output("token")];
class Begin extends UrAction {
  effects() { return [token(0)]; }
  perform(run) { run.provide(token(0), "secret-0"); }
}
class Make extends UrAction {
  static roles = ["previous", "n"];
  preconditions({ previous, n }) { return [next(previous, n), token(previous)]; }
  effects({ n }) { return [token(n), ready(n)]; }
  async perform(run) {
    const [read, made] = [run.read(token(this.previous)), "secret-é-" + Math.random()];
    ${perform}
    run.provide(token(this.n), made);
  }
  async compensate(run) {
    const read = run.ended === "done" ? run.read(token(this.n)) : undefined;
    ${compensate}
  }
}
const facts = Array.from({ length: ${length} }, (_, n) => next(n, n + 1));
export default { actions: [Begin, Make], facts, goals: [ready(${length})] };
`;
}

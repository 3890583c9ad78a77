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

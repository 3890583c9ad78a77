import { MEMBERSHIP } from "../model/domain.js";
import { forEachLeaf } from "../model/traverse.js";
import { Universe } from "../model/universe.js";
import type { Condition } from "../model/conditions.js";
import { stepsOf } from "../model/flatten.js";
import type { EventValue } from "../model/plan-state.js";
import { Pace, type Work } from "../support/work.js";
import { Grounder } from "./grounding/grounder.js";
import { Meter } from "./meter.js";
import type { Ending, Resource, Search, Settings, Task } from "./search.js";

type Start = (task: Task, settings: Settings, meter: Meter) => Search;

/**
 * Generic resources (12.2.7): plans from a start with the fewest resources added that make a plan possible, by any
 * strategy. Where more facts can only help, each set that fails is grown as far as it still fails, and one of the
 * resources outside it must then be in any answer (Reiter, 1987). Otherwise every set is tried, the smaller ones first.
 */
export function* assuming(task: Task, settings: Settings, meter: Meter, start: Start): Search {
  const resources = settings.assumable.filter(({ facts }) => !facts.every((fact) => task.start.has(fact)));
  const taskWith = (chosen: readonly Resource[]): Task => {
    const facts = task.start.snapshot();
    for (const resource of chosen) for (const fact of resource.facts) facts.set(fact, true);
    return { ...task, start: facts, universe: new Universe(facts) };
  };
  let failure = yield* start(task, settings, meter);
  if (failure.status === "exhausted") return failure;
  // Whether there is a plan is all that a trial has to find out.
  const quick = { ...settings, strategy: settings.strategy === "optimal" ? "fast" : settings.strategy };
  function* works(chosen: readonly Resource[]): Work<boolean> {
    const own = Object.assign(new Meter(), { memoryLimit: meter.memoryLimit });
    const search = start(taskWith(chosen), { ...quick, grounder: new Grounder() }, own);
    let step = search.next();
    for (; !step.done && !step.value; step = search.next()) yield;
    meter.expanded += own.expanded;
    if (
      step.done &&
      failure.status === "unsolvable" &&
      (step.value.status !== "unsolvable" || chosen.length === resources.length)
    )
      failure = step.value;
    return !step.done;
  }
  const assumed = yield* (onlyHelp(resources, task) ? byHittingSets : bySize)(resources, works);
  if (!assumed) return withHint(failure);
  const search = start(taskWith(assumed), settings, meter);
  for (let step = search.next(); ; step = search.next()) {
    if (step.done) return step.value;
    yield step.value && { ...step.value, assumed, optimal: false };
  }
}

function withHint(failure: Ending): Ending {
  return failure.status === "unsolvable"
    ? { ...failure, reason: `${failure.reason} Nothing that may be assumed changes that.` }
    : failure;
}

const withEarlier = (chosen: readonly Resource[]) => [...new Set(chosen.flatMap((it) => [...it.earlier, it]))];

type Trial = (chosen: readonly Resource[]) => Work<boolean>;

function* bySize(resources: readonly Resource[], works: Trial): Work<Resource[] | undefined> {
  function* sets(size: number, chosen: readonly Resource[], from: number): Generator<readonly Resource[]> {
    if (chosen.length === size) return void (yield chosen);
    for (let next = from; next <= resources.length - size + chosen.length; next++)
      if (resources[next]!.earlier.every((it) => chosen.includes(it)))
        yield* sets(size, [...chosen, resources[next]!], next + 1);
  }
  for (let size = 1; size <= resources.length; size++)
    for (const chosen of sets(size, [], 0)) if (yield* works(chosen)) return [...chosen];
  return undefined;
}

function* byHittingSets(resources: readonly Resource[], works: Trial): Work<Resource[] | undefined> {
  if (resources.length === 0 || !(yield* works(resources))) return undefined;
  const cores: Resource[][] = [];
  const pace = new Pace(100);
  function* hit(chosen: Resource[], size: number): Work<Resource[] | undefined> {
    const missed = cores.find((core) => !core.some((resource) => chosen.includes(resource)));
    if (pace.due()) yield;
    for (const resource of missed ?? []) {
      const more = withEarlier([...chosen, resource]);
      const found = more.length <= size && (yield* hit(more, size));
      if (found) return found;
    }
    return missed ? undefined : chosen;
  }
  /** Adds to a failing set all of the others that leave it failing, by halves. The others as a whole do not. */
  function* grow(failing: Resource[], others: readonly Resource[]): Work<Resource[]> {
    if (others.length === 1) return failing;
    for (const half of [others.slice(0, others.length >> 1), others.slice(others.length >> 1)]) {
      const more = withEarlier([...failing, ...half]);
      failing = (yield* works(more)) ? yield* grow(failing, half) : more;
    }
    return failing;
  }
  const outside = (set: readonly Resource[]) => resources.filter((resource) => !set.includes(resource));
  for (let [failing, size] = [[] as Resource[], 1]; ;) {
    cores.push(outside(yield* grow(failing, outside(failing))));
    let chosen;
    while (!(chosen = yield* hit([], size))) size++;
    if (yield* works(chosen)) return resources.filter((resource) => chosen.includes(resource));
    failing = chosen;
  }
}

/** Whether no condition could be the worse for one of the facts, or for one more object. */
function onlyHelp(resources: readonly Resource[], { types, goals, given, vocabulary }: Task): boolean {
  const names = new Set(resources.flatMap(({ facts }) => facts.map(({ name }) => name)));
  const all = (plan: EventValue): EventValue[] =>
    stepsOf(plan).flatMap(({ event }) => [event, ...(event.body ? all(event) : [])]);
  const schemas = [...types, ...all(given)].map(({ schema }) => schema);
  const changes = schemas.flatMap((schema) => schema.changes);
  let mayHarm =
    (names.has(MEMBERSHIP) && changes.some(({ quantifiers }) => quantifiers.length > 0)) || given.body!.steps.size > 0;
  const inspect = (condition: Condition, eitherWay: boolean) => {
    forEachLeaf(
      condition,
      (leaf, positive) => (mayHarm ||= leaf.kind === "fact" && names.has(leaf.name) && (eitherWay || !positive)),
    );
    mayHarm ||= names.has(MEMBERSHIP) && hasQuantifier(condition);
  };
  for (const condition of [...goals.conditions, ...schemas.flatMap(({ preconditions }) => preconditions)])
    inspect(condition, false);
  for (const condition of [
    ...changes.flatMap(({ conditions }) => conditions),
    ...[...vocabulary.rules.values()].map(({ body }) => body),
  ])
    inspect(condition, true);
  return !mayHarm;
}

function hasQuantifier(condition: Condition): boolean {
  if (condition.kind === "not") return hasQuantifier(condition.operand);
  return "parts" in condition
    ? condition.parts.some(hasQuantifier)
    : "body" in condition || condition.kind === "derived";
}

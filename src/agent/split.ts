import { Exclusions } from "../calculus/exclusions.js";
import type { StepEvent } from "../execution/report.js";
import { expectBound } from "../model/nesting.js";
import { Ordering } from "../model/ordering/ordering.js";
import { makePlan, type StepFields } from "../model/plan-state.js";
import { formatInstance, roleValues } from "../model/schema.js";
import { instantiate, stateOf, withRoles } from "../objects/create.js";
import { unnest } from "../objects/unnest.js";
import { UrPlan } from "../objects/ur-plan.js";
import { planStateOf } from "../service/task.js";
import { EveError, expectName, quote } from "../support/errors.js";
import type { Pair } from "../support/graph.js";
import { toTerm } from "../terms/construct.js";
import { keyOf, type TermKey } from "../terms/format.js";
import type { Term } from "../terms/term.js";
import { Signal, Wait } from "./channel.js";
import { DataFlow } from "./data-flow.js";

/** One agent's share of a plan. */
export interface Part {
  /** Whose it is. */
  readonly agent: Term;
  /**
   * Its steps, with a {@link Wait} before each that follows another agent's, and a {@link Signal} after each that is
   * waited for.
   */
  readonly plan: UrPlan;
  /** The same waits as data: its `step` must follow the step `after` of `agent`. */
  readonly waits: readonly { readonly step: string; readonly after: string; readonly agent: Term }[];
}

/** One agent's part, while it is being put together. */
class PartBuilder {
  readonly steps: StepFields[] = [];
  readonly pairs: Pair[] = [];
  readonly waits: Part["waits"][number][] = [];
  /** By the id of a step: the place of the one Wait or Signal that this part has for it. */
  readonly #messagePlaces = new Map<string, number>();

  constructor(
    readonly agent: Term,
    /** The ids of the whole plan's steps. */
    private readonly takenIds: ReadonlySet<string>,
  ) {}

  /** Returns the step's place in the part. */
  add(step: StepFields): number {
    this.steps.push(step);
    return this.steps.length - 1;
  }

  /** The place of the step that waits for, or signals, the end of an agent's step. It is added if there is none. */
  messageAbout(kind: "wait" | "signal", agent: Term, step: string): number {
    let place = this.#messagePlaces.get(step);
    if (place === undefined) {
      let id = `${kind}-${step}`;
      while (this.takenIds.has(id)) id += "-";
      const type = stateOf(kind === "wait" ? Wait : Signal, "splitPlan");
      place = this.add({ id, event: withRoles(type, { agent, step }), optional: false });
      this.#messagePlaces.set(step, place);
    }
    return place;
  }

  /** The place of the Wait or Signal for a step, if the part has one. */
  placeOfMessage(step: string): number | undefined {
    return this.#messagePlaces.get(step);
  }

  toPart(): Part {
    const state = { ...stateOf(UrPlan, "splitPlan"), body: makePlan(this.steps, this.pairs) };
    return { agent: this.agent, plan: instantiate(state) as UrPlan, waits: this.waits };
  }
}

/** Where a step of the whole plan has gone. */
interface Placement {
  readonly id: string;
  readonly part: PartBuilder;
  readonly place: number;
}

/**
 * Divides a plan among its agents (12.1). Run side by side over one channel, the parts allow exactly the plan's orders.
 * `agentRole` is the role that names a step's agent, or a function that does.
 */
export function splitPlan(plan: UrPlan, agentRole: string | ((step: StepEvent) => Term) = "agent"): Part[] {
  const { steps, pairs } = unnest(planStateOf(plan, "splitPlan"));
  // No part can hold back a step of another, so steps that must not overlap are ordered.
  for (const { holder, other } of Exclusions.among(steps)?.pairs() ?? []) {
    pairs.push([Math.min(holder, other), Math.max(holder, other)]);
  }

  const takenIds = new Set(steps.map(({ id }) => id));
  const parts = new Map<TermKey, PartBuilder>();
  const placements = steps.map((step): Placement => {
    const agent = agentOf(step, agentRole);
    const part = parts.get(keyOf(agent)) ?? new PartBuilder(agent, takenIds);
    parts.set(keyOf(agent), part);
    return { id: step.id, part, place: part.add(step) };
  });

  const ordering = Ordering.of(steps.length, pairs);
  const predecessors = steps.map(() => new Set<number>());
  for (const [first, second] of ordering.ranked().reduction) {
    predecessors[second]!.add(first);
    connect(placements[first]!, placements[second]!);
  }

  // A value travels only from a Signal to a Wait, so its ordering is spelt out even if others imply it.
  const dataFlow = new DataFlow(steps, ordering);
  for (const [consumer, placement] of placements.entries()) {
    for (const producer of new Set(dataFlow.producersFor(consumer))) {
      const isElsewhere = placements[producer]!.part !== placement.part;
      if (isElsewhere && !predecessors[consumer]!.has(producer)) connect(placements[producer]!, placement);
    }
  }
  for (const part of parts.values()) orderArrivals(part, placements, dataFlow);
  return Array.from(parts.values(), (part) => part.toPart());
}

/** Makes one step follow another, by a Signal and a Wait if they are in different parts. */
function connect(earlier: Placement, later: Placement): void {
  if (earlier.part === later.part) {
    later.part.pairs.push([earlier.place, later.place]);
    return;
  }
  const { agent } = earlier.part;
  earlier.part.pairs.push([earlier.place, earlier.part.messageAbout("signal", agent, earlier.id)]);
  later.part.pairs.push([later.part.messageAbout("wait", agent, earlier.id), later.place]);
  later.part.waits.push({ step: later.id, after: earlier.id, agent });
}

/** Values of one output must reach a part in the order in which they were made, however slow a Wait is. */
function orderArrivals(part: PartBuilder, placements: readonly Placement[], dataFlow: DataFlow): void {
  function placeOfArrival(step: number): number | undefined {
    const placement = placements[step]!;
    return placement.part === part ? placement.place : part.placeOfMessage(placement.id);
  }

  for (const [producer, placement] of placements.entries()) {
    const wait = placeOfArrival(producer);
    if (placement.part === part || wait === undefined) continue;
    const overwriters = dataFlow.overwritersOf(producer, (step) => placeOfArrival(step) !== undefined);
    for (const overwriter of new Set(overwriters)) part.pairs.push([wait, placeOfArrival(overwriter)!]);
  }
}

function agentOf(step: StepFields, agentRole: string | ((step: StepEvent) => Term)): Term {
  expectBound(step);
  const { id, event } = step;
  const roles = roleValues(event);
  if (typeof agentRole === "function") {
    return toTerm(agentRole({ id, type: event.schema.name, roles }), `The agent of step ${quote(id)}`);
  }
  if (Object.hasOwn(roles, expectName(agentRole, "The role to split by"))) return roles[agentRole]!;
  const problem = `Step ${quote(id)}, ${formatInstance(event)}, has no role ${quote(agentRole)}.`;
  const remedy = "Pass splitPlan the right role, or a function that gives each step its agent.";
  throw new EveError("unknown-role", `${problem} ${remedy}`);
}

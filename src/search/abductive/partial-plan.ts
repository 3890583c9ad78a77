import { stateOf } from "../../objects/create.js";
import type { EventState } from "../../objects/event-type.js";
import { SNAPSHOT, type UrEvent } from "../../objects/ur-event.js";
import { UrPlan } from "../../objects/ur-plan.js";
import { UrAction } from "../../objects/ur-action.js";
import { isBoundary } from "../../model/flatten.js";
import { DenseOrdering, type Ordering } from "../../model/ordering.js";
import { END as END_ID, INITIAL as INITIAL_ID, makePlan } from "../../model/plan-state.js";
import type { Outline } from "./outline.js";
import type { Goal, Operator, StepEffect, Theory } from "./theory.js";

/** The default events, among the numbers of the steps. */
export const INITIAL = -1;
export const END = -2;

/** Beyond this many needs, a new one is not compared with each for a repeat or a contradiction. That only prunes. */
const MOST_COMPARED = 200;

/** An `"active"` step has to succeed and a `"disarmed"` one to fail. An `"idle"` given step may do either. */
export type Status = "active" | "idle" | "disarmed";

/** Where a goal has to hold. An `inhibited` one serves to make a step fail, and may not add steps (5.6). */
export interface Place {
  readonly step: number;
  readonly inhibited: boolean;
}

export interface Need<L> extends Place {
  readonly literal: L;
}

/** The derived facts that a goal was unfolded from, or those that are assumed false somewhere. */
interface Derivation {
  readonly key: string | number;
  readonly step: number;
  readonly next: Derivation | undefined;
}

export interface Disjunction<L> extends Place {
  readonly goal: Extract<Goal<L>, { kind: "any" }>;
  readonly lineage: Derivation | undefined;
}

/** A persistence: `producer` initiates the literal, which must not be clipped before `step`. */
export interface Link<L> extends Need<L> {
  readonly producer: number;
}

/** A step that may clip a link by one of its effects, or that surely conflicts with it if there is no `effect`. */
export interface Threat<L> {
  readonly link: Link<L>;
  readonly step: number;
  readonly effect: StepEffect<L> | undefined;
}

/** What all nodes of one search share. */
export interface Workshop<L> {
  readonly theory: Theory<L>;
  readonly outline: Outline;
  /** The one plan object, into which a node's state is restored for each abduction step (7.3). */
  readonly local: UrPlan;
}

/**
 * A node of the abductive search: the state of a plan, with what is still to be proved about it. A choice works on a
 * `fork`, and a method that returns false has made that fork useless.
 */
export class PartialPlan<L> {
  private constructor(
    readonly workshop: Workshop<L>,
    public state: EventState,
    public ordering: Ordering,
    public operators: readonly Operator<L>[],
    public statuses: readonly Status[],
    readonly needs: Need<L>[],
    readonly disjunctions: Disjunction<L>[],
    public links: readonly Link<L>[],
    readonly threats: Threat<L>[],
    public defused: readonly { readonly step: number; readonly effect: StepEffect<L> }[],
    private assumedFalse: Derivation | undefined,
  ) {}

  /** The given steps, all idle, with nothing to prove yet. */
  static of<L>(theory: Theory<L>, outline: Outline): PartialPlan<L> {
    const marker = stateOf(UrAction, "modification");
    const steps = outline.steps.map((step) => ({
      id: step.openedBy === undefined ? step.id : `${step.id}/`,
      event: isBoundary(step) ? marker : step.event,
      optional: false,
    }));
    const { from, to } = outline.flat.graph;
    const sparse = makePlan(
      steps,
      from.map((first, edge) => [first, to[edge]!] as const),
    );
    const ordering = DenseOrdering.from(sparse.ordering);
    const state = { ...stateOf(UrPlan, "modification"), body: { ...sparse, ordering } };
    const statuses = steps.map((): Status => "idle");
    return new PartialPlan(
      { theory, outline, local: new UrPlan() },
      state,
      ordering,
      theory.given,
      statuses,
      [],
      [],
      [],
      [],
      [],
      undefined,
    );
  }

  /** The number of steps that the search has added. */
  get added(): number {
    return this.operators.length - this.workshop.theory.given.length;
  }

  fork(): PartialPlan<L> {
    const { workshop, state, ordering, operators, statuses, needs, disjunctions, links, threats } = this;
    return new PartialPlan(
      workshop,
      state,
      ordering,
      operators,
      statuses,
      needs.slice(),
      disjunctions.slice(),
      links,
      threats.slice(),
      this.defused,
      this.assumedFalse,
    );
  }

  idOf(step: number): string {
    return step < 0 ? (step === INITIAL ? INITIAL_ID : END_ID) : this.state.body!.steps.get(step)!.id;
  }

  before(first: number, second: number): boolean {
    if (first >= 0 && second >= 0) return this.ordering.precedes(first, second);
    return first !== second && (first === INITIAL || second === END);
  }

  canOrder(first: number, second: number): boolean {
    return first !== second && !this.before(second, first);
  }

  /** Abduces `before`. */
  order(first: number, second: number): boolean {
    if (this.before(first, second)) return true;
    if (!this.canOrder(first, second)) return false;
    const { local, outline } = this.workshop;
    const pair = outline.siblingsAbove(first, second);
    local.setState(this.state).setBefore(this.idOf(outline.lastNodeOf(pair[0])), this.idOf(pair[1]));
    this.#keep(local);
    return true;
  }

  /** Abduces `happens` and `act`, and returns the number of the new step, which is idle. */
  addStep(operator: Operator<L>): number {
    const { local } = this.workshop;
    // The roles may be variables, which no event object can hold.
    local.setState(this.state).addEvent({ [SNAPSHOT]: () => operator.event } as UrEvent);
    this.#keep(local);
    this.operators = [...this.operators, operator];
    this.statuses = [...this.statuses, "idle"];
    return this.operators.length - 1;
  }

  /** Commits to a step's success. `isNew` if it has not been checked against the links yet. */
  activate(step: number, inhibited: boolean, isNew = false): boolean {
    if (this.statuses[step] !== "idle") return this.statuses[step] === "active";
    this.statuses = this.statuses.with(step, "active");
    for (const link of this.links) this.#noteThreats(link, step, isNew);
    return this.post(this.operators[step]!.precondition(true), { step, inhibited }, undefined, isNew);
  }

  /** Commits to a step's failure. */
  disarm(step: number, inhibited: boolean): boolean {
    this.statuses = this.statuses.with(step, "disarmed");
    return this.post(this.operators[step]!.precondition(false), { step, inhibited });
  }

  /** Commits to an effect's condition being false. */
  defuse(step: number, effect: StepEffect<L>, inhibited: boolean): boolean {
    this.defused = [...this.defused, { step, effect }];
    return this.post(effect.condition!(false), { step, inhibited });
  }

  isDefused(step: number, effect: StepEffect<L>): boolean {
    return effect.condition !== undefined && this.defused.some((each) => each.step === step && each.effect === effect);
  }

  /** Closes a need by a link from `producer`, whose literal has been unified with it. */
  link(need: Need<L>, producer: number): boolean {
    if (!this.order(producer, need.step)) return false;
    const link = { literal: need.literal, step: need.step, inhibited: need.inhibited, producer };
    this.needs.splice(this.needs.indexOf(need), 1);
    this.links = [...this.links, link];
    for (let step = 0; step < this.operators.length; step++) this.#noteThreats(link, step, true);
    return true;
  }

  /** Adds a goal's literals and disjunctions to what is to be proved. `alone` if nothing else is needed there yet. */
  post(goal: Goal<L>, { step, inhibited }: Place, lineage?: Derivation, alone = false): boolean {
    const pending = [{ goal, lineage }];
    for (const { goal: next, lineage: above } of pending) {
      if (next.kind === "literal") {
        const known =
          alone || this.needs.length > MOST_COMPARED ? undefined : this.#commitment(next.literal, step, inhibited);
        if (known === false) return false;
        if (!known) this.needs.push({ literal: next.literal, step, inhibited });
      } else if (next.kind === "all" || (next.kind === "any" && next.parts.length === 1)) {
        for (const part of next.parts) pending.push({ goal: part, lineage: above });
      } else if (next.kind === "any") {
        if (next.parts.length === 0) return false;
        this.disjunctions.push({ goal: next, step, inhibited, lineage: above });
      } else if (next.kind === "deferred") {
        const unfolded = next.unfold();
        if (!unfolded) return false;
        pending.push({ goal: unfolded, lineage: above });
      } else if (next.positive) {
        // A derived fact cannot rest on itself. Its negation can, since a loop without other support is false.
        if (includes(above, next.key, step) || includes(this.assumedFalse, next.key, step)) return false;
        pending.push({ goal: next.unfold(), lineage: { key: next.key, step, next: above } });
      } else if (!includes(this.assumedFalse, next.key, step)) {
        this.assumedFalse = { key: next.key, step, next: this.assumedFalse };
        pending.push({ goal: next.unfold(), lineage: above });
      }
    }
    return true;
  }

  /** Whether the step already needs this literal (true) or its opposite (false). */
  #commitment(literal: L, step: number, inhibited: boolean): boolean | undefined {
    const { theory } = this.workshop;
    for (const needs of [this.needs, this.links]) {
      for (const other of needs) {
        if (other.step !== step || theory.compare(other.literal, literal) !== "same") continue;
        if (theory.isPositive(other.literal) !== theory.isPositive(literal)) return false;
        if (inhibited || !other.inhibited) return true;
      }
    }
    return undefined;
  }

  #noteThreats(link: Link<L>, step: number, byEffects: boolean): void {
    if (step === link.step || this.before(step, link.producer) || this.before(link.step, step)) return;
    const operator = this.operators[step]!;
    if (step !== link.producer && this.statuses[step] === "active" && operator.excludes(link.literal))
      this.threats.push({ link, step, effect: undefined });
    // Adding wins over removing, so a producer can only spoil its own removal.
    else if (byEffects && (step !== link.producer || !this.workshop.theory.isPositive(link.literal)))
      for (const effect of operator.undoing(link.literal)) this.threats.push({ link, step, effect });
  }

  #keep(local: UrPlan): void {
    this.state = local.getState() as EventState;
    this.ordering = this.state.body!.ordering;
  }
}

function includes(list: Derivation | undefined, key: string | number, step: number): boolean {
  for (let entry = list; entry; entry = entry.next) if (entry.key === key && entry.step === step) return true;
  return false;
}

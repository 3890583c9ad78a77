import { outputsAddedBy, outputsNeededBy } from "../execution/step-exchange.js";
import { FlatPlan } from "../model/flat-plan.js";
import type { Ordering } from "../model/ordering/ordering.js";
import type { EventValue, StepFields } from "../model/plan-state.js";
import { certainAdditionsOf } from "../execution/result-log.js";
import { Bindings } from "../terms/bindings.js";
import { isGround, type Fact } from "../terms/term.js";

/** An output that a step may provide. It has variables if it stands inside a `forall`. */
interface Production {
  readonly step: number;
  readonly fact: Fact;
  /** Whether the step provides it whatever the facts are. */
  readonly isCertain: boolean;
}

/** Tells which steps of a plan hand values to which. The steps are numbered in a valid order. */
export class DataFlow {
  /** By the key of a ground fact, and by the predicate, in the order of the steps. */
  readonly #byKey = new Map<string, Production[]>();
  readonly #byPredicate = new Map<string, Production[]>();
  /** The predicates of the productions that have variables. */
  readonly #openPredicates = new Set<string>();

  constructor(
    private readonly steps: readonly StepFields[],
    private readonly ordering: Ordering,
  ) {
    for (const [step, { event, optional }] of steps.entries()) {
      const certain = new Set(optional ? [] : certainAdditionsOf(event).map(({ key }) => key));
      for (const fact of withInnerSteps(event).flatMap(outputsAddedBy)) {
        this.#add({ step, fact, isCertain: isGround(fact) && certain.has(fact.key) });
      }
    }
  }

  /** The earlier steps whose values a step may read: for each output, the latest producers. */
  producersFor(consumer: number): number[] {
    return withInnerSteps(this.steps[consumer]!.event)
      .flatMap(outputsNeededBy)
      .flatMap((fact) => {
        const earlier = this.#productionsOf(fact).filter(({ step }) => this.ordering.precedes(step, consumer));
        return nearest(fact, earlier.reverse(), (near, far) => this.ordering.precedes(far, near));
      });
  }

  /** Among some steps, the next ones that may replace a value of the producer. */
  overwritersOf(producer: number, isAmong: (step: number) => boolean): number[] {
    return withInnerSteps(this.steps[producer]!.event)
      .flatMap(outputsAddedBy)
      .flatMap((fact) => {
        const isLater = ({ step }: Production) => isAmong(step) && this.ordering.precedes(producer, step);
        return nearest(fact, this.#productionsOf(fact).filter(isLater), (near, far) =>
          this.ordering.precedes(near, far),
        );
      });
  }

  #add(production: Production): void {
    const { fact } = production;
    append(this.#byPredicate, fact.name, production);
    if (isGround(fact)) append(this.#byKey, fact.key, production);
    else this.#openPredicates.add(fact.name);
  }

  #productionsOf(wanted: Fact): readonly Production[] {
    if (isGround(wanted) && !this.#openPredicates.has(wanted.name)) return this.#byKey.get(wanted.key) ?? [];
    const mayMatch = (fact: Fact) => (!isGround(fact) && !isGround(wanted)) || new Bindings().unifiable(fact, wanted);
    return (this.#byPredicate.get(wanted.name) ?? []).filter(({ fact }) => mayMatch(fact));
  }
}

/** The steps of the productions, which come nearest first, but for those beyond a certain producer of the fact. */
function nearest(
  fact: Fact,
  productions: readonly Production[],
  isBeyond: (near: number, far: number) => boolean,
): number[] {
  const steps: number[] = [];
  const certainSteps: number[] = [];
  for (const { step, isCertain } of productions) {
    if (certainSteps.some((near) => isBeyond(near, step))) continue;
    steps.push(step);
    if (isCertain && isGround(fact)) certainSteps.push(step);
  }
  return steps;
}

function withInnerSteps(event: EventValue): EventValue[] {
  return event.body ? [event, ...FlatPlan.ofAllLevels(event).nodes.map((node) => node.event)] : [event];
}

function append(lists: Map<string, Production[]>, key: string, production: Production): void {
  const list = lists.get(key) ?? [];
  list.push(production);
  lists.set(key, list);
}

import { obstacleTo } from "../calculus/admissible.js";
import { outcomeOf } from "../calculus/changes.js";
import type { Goals } from "../calculus/goals.js";
import { Situation } from "../calculus/situation.js";
import { UNKNOWN, known } from "../calculus/truth.js";
import { MEMBERSHIP } from "../model/domain.js";
import type { FactSource } from "../model/fact-set.js";
import type { Instance } from "../model/schema.js";
import { Universe } from "../model/universe.js";
import type { Fact } from "../terms/term.js";
import { finish } from "../support/work.js";

/** What a step does to the facts when it ends. */
export interface Update {
  readonly add: readonly Fact[];
  readonly remove: readonly Fact[];
}

/** The knowledge base of a run. */
export interface World extends FactSource {
  update(update: Update): void;
  /** Calls back on every change, until the returned function is called. */
  watch(listener: (change: { added: readonly Fact[]; removed: readonly Fact[] }) => void): (() => void) | undefined;
}

/** Keeps a run and its knowledge base in step. */
export class Monitor {
  /** The updates of the running steps, worked out when each began. */
  readonly #updates = new Map<number, Update>();
  /** How many running steps will add a fact, and how many will remove it. */
  readonly #adding = new Map<string, { fact: Fact; count: number }>();
  readonly #removing = new Map<string, { fact: Fact; count: number }>();
  /** Kept only while the knowledge base reports its changes, which may concern the members of types. */
  #universe: Universe | undefined;
  #watched = false;
  /** The facts that differ from what they were before the first step, and whether they hold now. */
  readonly #changed = new Map<string, { fact: Fact; holds: boolean }>();

  constructor(
    private readonly world: World,
    private readonly goals: Goals | undefined,
  ) {}

  watch(onChange: () => void): (() => void) | undefined {
    const concernsTypes = (fact: Fact) => fact.name === MEMBERSHIP;
    const unwatch = this.world.watch(({ added, removed }) => {
      if (added.some(concernsTypes) || removed.some(concernsTypes)) this.#universe = undefined;
      onChange();
    });
    this.#watched = unwatch !== undefined;
    return unwatch;
  }

  /** What the steps have changed, all told. */
  get changes(): Update {
    const all = [...this.#changed.values()];
    const factsThat = (hold: boolean) => all.filter(({ holds }) => holds === hold).map(({ fact }) => fact);
    return { add: factsThat(true), remove: factsThat(false) };
  }

  /** Takes over the changes of an earlier run. With `replay`, a world that shows none of them is given them. */
  inherit(changes: Update, replay: boolean): void {
    for (const fact of changes.add) this.#changed.set(fact.key, { fact, holds: true });
    for (const fact of changes.remove) this.#changed.set(fact.key, { fact, holds: false });
    if (replay && [...this.#changed.values()].every(({ fact, holds }) => this.world.has(fact) !== holds))
      this.world.update(changes);
  }

  /** Says why the step cannot begin, or else notes what it will do. One that began in an earlier run may go on. */
  begin(node: number, step: Instance, begun = false): string | undefined {
    const situation = Situation.of(this.world, this.#currentUniverse());
    const obstacle = begun ? undefined : obstacleTo(step, situation);
    if (obstacle) return obstacle;
    const update = outcomeOf(step, situation);
    this.#updates.set(node, update);
    this.#count(update, 1);
    return undefined;
  }

  end(node: number, succeeded: boolean): void {
    const update = this.#updates.get(node);
    if (!update) return;
    this.#updates.delete(node);
    this.#count(update, -1);
    if (!succeeded) return;
    for (const fact of update.add) this.#note(fact, true);
    for (const fact of update.remove) this.#note(fact, false);
    this.world.update(update);
  }

  /** Whether the goals hold, whichever of the running steps still finish. Without goals it is undefined. */
  goalsAreSafe(): boolean | undefined {
    if (!this.goals) return undefined;
    const truthOf = (fact: Fact) => {
      const holds = this.world.has(fact);
      return (holds ? this.#removing : this.#adding).has(fact.key) ? UNKNOWN : known(holds);
    };
    const candidates = (pattern: Fact) => [
      ...this.world.candidates(pattern),
      ...[...this.#adding.values()].map(({ fact }) => fact).filter((fact) => fact.name === pattern.name),
    ];
    return finish(this.goals.solve(new Situation({ truthOf, candidates }, this.#currentUniverse()))) !== undefined;
  }

  #note(fact: Fact, holds: boolean): void {
    const earlier = this.#changed.get(fact.key);
    if (earlier?.holds === !holds) this.#changed.delete(fact.key);
    else if (!earlier && this.world.has(fact) !== holds) this.#changed.set(fact.key, { fact, holds });
  }

  #currentUniverse(): Universe {
    return this.#watched ? (this.#universe ??= new Universe(this.world)) : new Universe(this.world);
  }

  #count({ add, remove }: Update, delta: number): void {
    for (const [facts, counts] of [[add, this.#adding] as const, [remove, this.#removing] as const]) {
      for (const fact of facts) {
        const count = (counts.get(fact.key)?.count ?? 0) + delta;
        if (count === 0) counts.delete(fact.key);
        else counts.set(fact.key, { fact, count });
      }
    }
  }
}

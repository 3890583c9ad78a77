import { obstacleTo } from "../calculus/applicability.js";
import type { GoalSet } from "../calculus/goals.js";
import { Situation } from "../calculus/situation.js";
import { updateOf, type Update } from "../calculus/step-effects.js";
import { UNKNOWN, known } from "../calculus/truth.js";
import { MEMBERSHIP } from "../model/domain.js";
import type { FactSource } from "../model/fact-set.js";
import type { Instance } from "../model/schema.js";
import { Universe } from "../model/universe.js";
import { finish } from "../support/work.js";
import type { Fact } from "../terms/term.js";

/** The knowledge base of a run. */
export interface World extends FactSource {
  update(update: Update): void;
  /** Calls back on every change, until the returned function is called. */
  watch(listener: (change: { added: readonly Fact[]; removed: readonly Fact[] }) => void): (() => void) | undefined;
}

/** Facts, each with the number of times that it has been added. */
class FactCounts {
  readonly #entries = new Map<string, { readonly fact: Fact; readonly count: number }>();

  has(fact: Fact): boolean {
    return this.#entries.has(fact.key);
  }

  named(name: string): Fact[] {
    return Array.from(this.#entries.values(), ({ fact }) => fact).filter((fact) => fact.name === name);
  }

  adjust(facts: readonly Fact[], difference: number): void {
    for (const fact of facts) {
      const count = (this.#entries.get(fact.key)?.count ?? 0) + difference;
      if (count === 0) this.#entries.delete(fact.key);
      else this.#entries.set(fact.key, { fact, count });
    }
  }
}

/** Keeps a run and its knowledge base in step. */
export class Monitor {
  /** The updates of the running steps, worked out when each began. */
  readonly #updates = new Map<number, Update>();
  /** The facts that running steps will add, and those that they will remove. */
  readonly #adding = new FactCounts();
  readonly #removing = new FactCounts();
  /** Kept only while the knowledge base reports its changes, which may concern the members of types. */
  #universe: Universe | undefined;
  #isWatching = false;
  /** The facts that differ from what they were before the first step, and whether they hold now. */
  readonly #changed = new Map<string, { fact: Fact; holds: boolean }>();

  constructor(
    private readonly world: World,
    private readonly goals: GoalSet | undefined,
  ) {}

  watch(onChange: () => void): (() => void) | undefined {
    const concernsTypes = (fact: Fact) => fact.name === MEMBERSHIP;
    const unwatch = this.world.watch(({ added, removed }) => {
      if (added.some(concernsTypes) || removed.some(concernsTypes)) this.#universe = undefined;
      onChange();
    });
    this.#isWatching = unwatch !== undefined;
    return unwatch;
  }

  /** What the steps have changed, all told. */
  get changes(): Update {
    const all = [...this.#changed.values()];
    const factsThat = (hold: boolean) => all.filter(({ holds }) => holds === hold).map(({ fact }) => fact);
    return { add: factsThat(true), remove: factsThat(false) };
  }

  /** Takes over the changes of an earlier run, to report them with its own. */
  inherit(changes: Update): void {
    for (const fact of changes.add) this.#changed.set(fact.key, { fact, holds: true });
    for (const fact of changes.remove) this.#changed.set(fact.key, { fact, holds: false });
  }

  /** Gives the inherited changes to a world that shows none of them. */
  replayIfMissing(): void {
    const showsNone = [...this.#changed.values()].every(({ fact, holds }) => this.world.has(fact) !== holds);
    if (showsNone) this.world.update(this.changes);
  }

  /** Says why the step cannot begin, or else notes what it will do. One that began in an earlier run may go on. */
  begin(node: number, step: Instance, { hasBegun }: { hasBegun: boolean }): string | undefined {
    const situation = Situation.of(this.world, this.#currentUniverse());
    const obstacle = hasBegun ? undefined : obstacleTo(step, situation);
    if (obstacle) return obstacle;
    const update = updateOf(step, situation);
    this.#updates.set(node, update);
    this.#adding.adjust(update.add, +1);
    this.#removing.adjust(update.remove, +1);
    return undefined;
  }

  /** Applies the effects of a step that has begun. */
  succeed(node: number): void {
    const update = this.#updates.get(node);
    if (!update) return;
    this.forget(node);
    for (const fact of update.add) this.#noteChange(fact, true);
    for (const fact of update.remove) this.#noteChange(fact, false);
    this.world.update(update);
  }

  /** Stops expecting the effects of a step. */
  forget(node: number): void {
    const update = this.#updates.get(node);
    if (!update) return;
    this.#updates.delete(node);
    this.#adding.adjust(update.add, -1);
    this.#removing.adjust(update.remove, -1);
  }

  /** Whether the goals hold, whichever of the running steps still finish. Without goals it is undefined. */
  goalsAreSafe(): boolean | undefined {
    if (!this.goals) return undefined;
    const truthOf = (fact: Fact) => {
      const holds = this.world.has(fact);
      const mayChange = holds ? this.#removing.has(fact) : this.#adding.has(fact);
      return mayChange ? UNKNOWN : known(holds);
    };
    const candidates = (pattern: Fact) => [...this.world.candidates(pattern), ...this.#adding.named(pattern.name)];
    const situation = new Situation({ truthOf, candidates }, this.#currentUniverse());
    return finish(this.goals.solve(situation)) !== undefined;
  }

  /** A change that undoes an earlier one cancels it. */
  #noteChange(fact: Fact, holds: boolean): void {
    const earlier = this.#changed.get(fact.key);
    if (earlier?.holds === !holds) this.#changed.delete(fact.key);
    else if (!earlier && this.world.has(fact) !== holds) this.#changed.set(fact.key, { fact, holds });
  }

  #currentUniverse(): Universe {
    if (!this.#isWatching) return new Universe(this.world);
    this.#universe ??= new Universe(this.world);
    return this.#universe;
  }
}

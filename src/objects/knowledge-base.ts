import { FactSet, matching } from "../model/fact-set.js";
import { Arities } from "../model/well-formed.js";
import { EveError } from "../support/errors.js";
import { isPlainObject } from "../support/plain-object.js";
import { expectOptions } from "../support/suggest.js";
import { termFromJson } from "../terms/decode.js";
import { termToJson } from "../terms/encode.js";
import { expectNode } from "../terms/node.js";
import { isFact, isGround, type Fact } from "../terms/term.js";
import { copyFields, dropOtherFields } from "./copy.js";
import { EMITTER, EVENT_NAMES, Observable } from "./observable.js";
import { reviveFields } from "./revive.js";
import { notAState } from "./state-class.js";

/** What a {@link KnowledgeBase} emits. */
export interface KnowledgeBaseEvents {
  /** One call has changed these facts. A call that changes nothing emits nothing. */
  change: [change: { readonly added: readonly Fact[]; readonly removed: readonly Fact[] }];
}

/** What the planner needs of a knowledge base (8.5). Any `StateClass` with `getFactDisj` is one. */
export interface FactProvider {
  /** The ground facts that unify with the pattern. It may return more, which are then ignored. */
  getFactDisj(pattern: Fact): Iterable<Fact>;
}

/** What a run needs of a knowledge base, to apply the effects of its steps. */
export interface FactStore extends FactProvider {
  /** Makes a fact true. */
  add(fact: Fact): unknown;
  /** Makes a fact false. */
  remove(fact: Fact): unknown;
}

/** Gives the facts themselves, unless a subclass answers `getFactDisj` in its own way. */
export const FACTS: unique symbol = Symbol.for("eve-planner.facts");

class Snapshot {
  constructor(
    readonly facts: FactSet,
    readonly fields: object,
  ) {}

  toJSON(): object {
    return { facts: [...this.facts].map(termToJson), fields: this.fields };
  }
}

/**
 * The facts that hold now. Whatever it lacks is false. Facts are indexed by predicate and by argument, and a snapshot
 * takes time only for each predicate.
 *
 * @example
 * ```ts
 * const world = new KnowledgeBase().add([on("a", "b"), clear("a")]);
 * world.getFactDisj(on(evevar("x"), "b")); // [on(a, b)]
 * ```
 */
export class KnowledgeBase extends Observable<KnowledgeBaseEvents> implements FactStore, Iterable<Fact> {
  /** @internal */
  static readonly [EVENT_NAMES] = ["change"];

  #facts = new FactSet();

  /** Makes one or several ground facts true. */
  add(facts: Fact | Iterable<Fact>, ...unexpected: never[]): this {
    expectNoMore(unexpected, "add");
    return this.update({ add: listOf(facts) });
  }

  /** Makes one or several ground facts false. */
  remove(facts: Fact | Iterable<Fact>, ...unexpected: never[]): this {
    expectNoMore(unexpected, "remove");
    return this.update({ remove: listOf(facts) });
  }

  /** Removes and adds in one change. A fact that is in both ends up true. */
  update(change: { readonly add?: Fact | Iterable<Fact>; readonly remove?: Fact | Iterable<Fact> }): this {
    expectOptions(change, ["add", "remove"], "update");
    const toAdd = this.#checked(change.add ?? []);
    const toRemove = this.#checked(change.remove ?? []);
    const keptKeys = new Set(toRemove.length > 0 ? toAdd.map((fact) => fact.key) : []);
    const removed = this.#setAll(
      toRemove.filter((fact) => !keptKeys.has(fact.key)),
      { present: false },
    );
    const added = this.#setAll(toAdd, { present: true });
    this.#emitChange(added, removed);
    return this;
  }

  /** Removes every fact. */
  reset(): this {
    return this.#replaceFacts(new FactSet());
  }

  /** Whether a ground fact holds. */
  has(fact: Fact): boolean {
    return this.#facts.has(this.#checked([fact])[0]!);
  }

  /** The facts that unify with a pattern, which may hold variables. */
  getFactDisj(pattern: Fact): Fact[] {
    return matching(this.#facts, expectFact(pattern));
  }

  /** Runs through all facts. */
  [Symbol.iterator](): Iterator<Fact> {
    return this.#facts.snapshot()[Symbol.iterator]();
  }

  /** A snapshot of the facts and of a subclass's fields. It can be stored with `JSON.stringify`. */
  override getState(): unknown {
    return new Snapshot(this.#facts.snapshot(), copyFields(this, {}));
  }

  /** Restores a snapshot, and emits the difference as one change. */
  override setState(state: unknown): this {
    const { facts, fields } = state instanceof Snapshot ? state : this.#read(state);
    dropOtherFields(this, fields);
    copyFields(fields, this);
    return this.#replaceFacts(facts.snapshot());
  }

  /** @internal */
  [FACTS](): FactSet | undefined {
    return this.getFactDisj === KnowledgeBase.prototype.getFactDisj ? this.#facts : undefined;
  }

  /** Reads a snapshot that has been through JSON. */
  #read(state: unknown): Snapshot {
    if (!isPlainObject(state) || !Array.isArray(state.facts)) throw notAState(state, this);
    const facts = state.facts.map((fact) => termFromJson(fact, "A stored fact") as Fact);
    const fields = isPlainObject(state.fields) ? reviveFields(this, state.fields) : {};
    const checked = new KnowledgeBase().add(facts);
    return new Snapshot(checked.#facts, fields);
  }

  /** Returns the facts for which that was a change. */
  #setAll(facts: readonly Fact[], { present }: { present: boolean }): Fact[] {
    const changed: Fact[] = [];
    for (const fact of facts) {
      const isChange = this.#facts.set(fact, present);
      if (isChange) changed.push(fact);
    }
    return changed;
  }

  #replaceFacts(facts: FactSet): this {
    const old = this.#facts;
    this.#facts = facts;
    // Comparing the two takes time for each fact.
    if (this.listenerCount("change") === 0) return this;
    const added = [...facts].filter((fact) => !old.has(fact));
    const removed = [...old].filter((fact) => !facts.has(fact));
    this.#emitChange(added, removed);
    return this;
  }

  #emitChange(added: readonly Fact[], removed: readonly Fact[]): void {
    if (added.length > 0 || removed.length > 0) this[EMITTER]()?.emit("change", { added, removed });
  }

  /** Checks a whole call before any of it takes effect. */
  #checked(given: Fact | Iterable<Fact>): Fact[] {
    const facts = Array.from(listOf(given), expectFact);
    const arities = new Arities();
    for (const fact of facts) {
      if (!isGround(fact)) {
        const problem = `${String(fact)} holds a variable, and a knowledge base holds only ground facts.`;
        throw new EveError("unbound-variable", `${problem} getFactDisj finds the facts that match a pattern.`);
      }
      const sample = this.#facts.sample(fact.name);
      if (sample) arities.note(sample, "the knowledge base");
      arities.note(fact, "this call");
    }
    return facts;
  }
}

/** JavaScript would drop such facts in silence. */
function expectNoMore(rest: readonly unknown[], method: string): void {
  if (typeof rest[0] !== "object") return;
  throw new EveError("invalid-argument", `${method} takes one fact or one list. Write ${method}([first, second]).`);
}

function listOf(given: Fact | Iterable<Fact>): Iterable<Fact> {
  return typeof given === "object" && given !== null && Symbol.iterator in given ? given : [given];
}

function expectFact(value: Fact): Fact {
  if (isFact(value)) return value;
  const { kind } = expectNode<{ kind: string }>(value, "A knowledge base");
  const remedy =
    kind === "not" ? "What it lacks is false, so leave the fact out." : "State the facts that it rests on.";
  throw new EveError("invalid-argument", `A knowledge base holds plain facts, not ${String(value)}. ${remedy}`);
}

import type { Lists } from "../../support/graph.js";
import { costOf } from "../../model/schema.js";
import { stratumOf } from "../../model/strata.js";
import { Pace, inPieces, type Work } from "../../support/work.js";
import { IntBuffer } from "../../support/int-buffer.js";
import { ListsBuilder } from "../../support/lists-builder.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import type { Exploration } from "./exploration.js";
import type { GroundTask } from "../state-space/ground-task.js";
import { groupBy, tabulate } from "../../support/counting-sort.js";
import { atomOf, isPositive, literalOf, negated } from "../state-space/literals.js";
import type { InstanceSelection, InstanceTables } from "./instance-tables.js";

/** Writes the reachable and relevant part of an exploration as a task. Atoms are numbered in the order of first use. */
export class Projection {
  /** By the exploration's atom: its number among the basic or among the derived atoms, or -1. */
  readonly #numbers: Int32Array;
  readonly #basic: number[] = [];
  readonly #derived: number[] = [];
  /** By the exploration's literal: the operator in whose precondition, or in whose effect, it was last seen. */
  readonly #inPrecondition: Int32Array;
  readonly #inEffect: Int32Array;
  readonly #preconditions: ListsBuilder;
  readonly #effects: ListsBuilder;
  readonly #conditions: ListsBuilder;
  readonly #conditionalEffects: IntBuffer;

  constructor(
    private readonly exploration: Exploration,
    private readonly tables: InstanceTables,
    private readonly reached: InstanceSelection,
    private readonly relevant: InstanceSelection,
    private readonly account: MemoryAccount,
  ) {
    this.#numbers = new Int32Array(tables.literalCount / 2).fill(-1);
    this.#inPrecondition = new Int32Array(tables.literalCount).fill(-1);
    this.#inEffect = new Int32Array(tables.literalCount).fill(-1);
    this.#preconditions = new ListsBuilder(account);
    this.#effects = new ListsBuilder(account);
    this.#conditions = new ListsBuilder(account);
    this.#conditionalEffects = new IntBuffer(account);
  }

  *project(order: Int32Array, initial: ReadonlySet<number>, goalLiterals: readonly number[]): Work<GroundTask> {
    const { atoms, instances, sources: actions } = this.exploration;
    const { args } = instances;
    const goal = Int32Array.from(new Set(goalLiterals.filter((literal) => this.#varies(literal))));
    for (const literal of goal) this.#use(literal);
    this.account.claim(20 * order.length);
    const firstConditional = new Int32Array(order.length + 1);
    const costs = new Float64Array(order.length);
    const sources = yield* tabulate(order.length, (operator) => instances.actionIndexes.data[order[operator]!]!);
    const valuesOf = (operator: number) => {
      const symbols = args.items.data.subarray(
        args.starts.data[order[operator]!],
        args.starts.data[order[operator]! + 1],
      );
      return Array.from(symbols, (symbol) => atoms.symbols.terms[symbol]!);
    };
    const pace = new Pace(1000);
    for (let operator = 0; operator < order.length; operator++) {
      this.#addOperator(order[operator]!);
      firstConditional[operator + 1] = this.#conditions.count;
      const { schema } = actions[sources[operator]!]!;
      costs[operator] = typeof schema.cost === "number" ? schema.cost : costOf({ schema, values: valuesOf(operator) });
      if (pace.due(1 + firstConditional[operator + 1]! - firstConditional[operator]!)) yield;
    }
    const { heads, bodies, strataEnds } = yield* this.#axioms();
    const [preconditions, effects, conditions] = [
      this.#preconditions.view(),
      this.#effects.view(),
      this.#conditions.view(),
    ];
    const conditionalEffects = this.#conditionalEffects.view();
    const [basic, derived] = [this.#basic, this.#derived];
    const originals = yield* tabulate(
      basic.length + derived.length,
      (atom) => basic[atom] ?? derived[atom - basic.length]!,
    );
    derived.forEach((atom) => (this.#numbers[atom]! += basic.length));
    const byTruth = yield* groupBy(yield* tabulate(basic.length, (atom) => Number(initial.has(basic[atom]!))), 2);
    for (const literals of [
      goal,
      preconditions.items,
      effects.items,
      conditions.items,
      conditionalEffects,
      bodies.items,
    ])
      yield* inPieces(literals.length, (from, to) => this.#renumber(literals, from, to));
    return {
      atomCount: originals.length,
      basicCount: this.#basic.length,
      initial: byTruth.at(1),
      predicates: yield* tabulate(originals.length, (atom) => atoms.tuples.part(originals[atom]!, 0)),
      goal,
      operatorCount: order.length,
      preconditions,
      effects,
      costs,
      firstConditional,
      effectConditions: conditions,
      conditionalEffects,
      axiomHeads: Int32Array.from(heads, (atom) => this.#numbers[atom]!),
      axiomBodies: bodies,
      strataEnds,
      actionIndexes: sources,
      valuesOf,
      factOf: (atom) => atoms.factOf(originals[atom]!),
    };
  }

  #renumber(literals: Int32Array, from: number, to: number): void {
    for (let at = from; at < to; at++) literals[at] = (this.#numbers[literals[at]! >> 1]! << 1) | (literals[at]! & 1);
  }

  /** Whether a reachable literal can also be false. */
  #varies(literal: number): boolean {
    return this.reached.literals[negated(literal)] === 1;
  }

  #matters(literal: number): boolean {
    return this.#varies(literal) && this.relevant.literals[literal]! + this.relevant.literals[negated(literal)]! > 0;
  }

  #use(literal: number): number {
    const atom = atomOf(literal);
    if (this.#numbers[atom]! < 0) {
      const predicate = this.exploration.atoms.predicateOf(atom);
      this.#numbers[atom] = (predicate && !predicate.rule ? this.#basic : this.#derived).push(atom) - 1;
    }
    return literal;
  }

  #addOperator(operator: number): void {
    const { preconditions, effects, firstConditional } = this.tables;
    for (let at = preconditions.starts[operator]!; at < preconditions.starts[operator + 1]!; at++) {
      const literal = preconditions.items[at]!;
      if (this.#inPrecondition[literal] === operator || !this.#varies(literal)) continue;
      this.#inPrecondition[literal] = operator;
      this.#preconditions.items.push(this.#use(literal));
    }
    this.#preconditions.close();
    const conditional =
      firstConditional[operator]! < firstConditional[operator + 1]! ? this.#conditionalsOf(operator) : [];
    // Additions come first, because they cancel removals.
    for (let sign = 0; sign < 2; sign++) {
      for (let at = effects.starts[operator]!; at < effects.starts[operator + 1]!; at++)
        if ((effects.items[at]! & 1) === sign) this.#addEffect(operator, effects.items[at]!);
      for (const { literal, condition } of conditional)
        if (condition.length === 0 && (literal & 1) === sign) this.#addEffect(operator, literal);
    }
    this.#effects.close();
    for (const { literal, condition } of conditional) {
      if (this.#isSettled(operator, literal)) continue;
      this.#conditions.add(condition.map((part) => this.#use(part)));
      this.#conditionalEffects.push(this.#use(literal));
    }
  }

  /** Whether the operator's unconditional effects leave this one nothing to do. */
  #isSettled(operator: number, literal: number): boolean {
    return this.#inEffect[literal] === operator || this.#inEffect[literal & ~1] === operator;
  }

  #addEffect(operator: number, literal: number): void {
    if (this.#isSettled(operator, literal)) return;
    this.#inEffect[literal] = operator;
    if (this.#matters(literal)) this.#effects.items.push(this.#use(literal));
  }

  /** The conditional effects that matter, without the conditions that make no difference. */
  #conditionalsOf(operator: number): { literal: number; condition: number[] }[] {
    const { firstConditional, conditionalEffects, conditions, effects } = this.tables;
    const [from, to] = [firstConditional[operator]!, firstConditional[operator + 1]!];
    const all = new Set([...effects.at(operator), ...conditionalEffects.subarray(from, to)]);
    const kept = [];
    for (let effect = from; effect < to; effect++) {
      const literal = conditionalEffects[effect]!;
      if (this.relevant.conditionals[effect] === 0 || !this.#matters(literal)) continue;
      const parts = [...new Set(conditions.at(effect))];
      if (parts.some((part) => this.#inPrecondition[negated(part)] === operator)) continue;
      // "Remove it if it is there" is "remove it", and likewise for adding unless a removal competes.
      const needless = isPositive(literal) && all.has(negated(literal)) ? -1 : negated(literal);
      const condition = parts.filter(
        (part) => this.#varies(part) && this.#inPrecondition[part] !== operator && part !== needless,
      );
      kept.push({ literal, condition });
    }
    return kept;
  }

  *#axioms(): Work<{ heads: number[]; bodies: Lists; strataEnds: number[] }> {
    const { tables } = this;
    const axiomsOf = yield* groupBy(tables.heads, tables.literalCount / 2);
    const byHead = new Map<number, number[][]>();
    const pace = new Pace(300);
    for (const head of this.#derived) {
      const axioms = [...axiomsOf.at(head)].filter((axiom) => this.reached.axioms[axiom] === 1);
      const body = (axiom: number) => [...new Set(tables.bodies.at(axiom))].filter((part) => this.#varies(part));
      byHead.set(
        head,
        axioms.map((axiom) => body(axiom).map((part) => this.#use(part))),
      );
      if (pace.due(1 + axioms.length)) yield;
    }
    // A disjunction is numbered after all that it is made of, so one pass in that order gives its stratum.
    const strata = new Map<number, number>();
    const levelOf = (literal: number) => {
      const rule = this.exploration.atoms.predicateOf(atomOf(literal))?.rule;
      const level = rule ? stratumOf(rule) : strata.get(atomOf(literal));
      return level === undefined ? 0 : level + (literal & 1);
    };
    for (const head of this.#derived.toSorted((a, b) => a - b)) {
      const parts = this.exploration.atoms.predicateOf(head) ? [literalOf(head, true)] : byHead.get(head)!.flat();
      strata.set(
        head,
        parts.reduce((most, part) => Math.max(most, levelOf(part)), 0),
      );
      if (pace.due()) yield;
    }
    const [heads, bodies, strataEnds] = [[] as number[], new ListsBuilder(this.account), [] as number[]];
    for (const head of this.#derived.toSorted((a, b) => strata.get(a)! - strata.get(b)!)) {
      for (const body of byHead.get(head)!) {
        heads.push(head);
        bodies.add(body);
      }
      strataEnds[strata.get(head)!] = heads.length;
    }
    return { heads, bodies: bodies.view(), strataEnds: strataEnds.filter(() => true) };
  }
}

import { IntBuffer } from "../../support/int-buffer.js";
import { ListsBuilder } from "../../support/lists-builder.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import type { GroundTask } from "../state-space/ground-task.js";
import { NEGATIVE, POSITIVE, isPositive, negated, signOf, type LiteralSign } from "../state-space/literals.js";
import type { AtomNumbering } from "./atom-numbering.js";
import { canBeFalse, type InstanceSelection, type InstanceTables } from "./instance-tables.js";

/** The lists of a task's operators. Their literals are still in the exploration's numbers. */
export type ProjectedOperators = Pick<
  GroundTask,
  "preconditions" | "effects" | "firstConditional" | "effectConditions" | "conditionalEffects"
>;

/** Where the operators come from. See `ProjectionInput`. */
interface OperatorSource {
  readonly tables: InstanceTables;
  readonly reached: InstanceSelection;
  readonly relevant: InstanceSelection;
  readonly operators: Int32Array;
}

/** A conditional effect whose condition has been simplified. An empty condition makes it a plain effect. */
interface SimplifiedEffect {
  readonly literal: number;
  readonly condition: readonly number[];
}

const NO_OPERATOR = -1;

/**
 * Copies operators from an exploration to a task, one after another, and simplifies each on the way.
 *
 * - A precondition is dropped if it is always true, or a repeat.
 * - An effect is dropped if it is a repeat, if it cannot change anything, or if nothing depends on its atom.
 * - A removal is dropped if the operator always adds the same atom, because the addition wins.
 * - A conditional effect is dropped if its condition contradicts the precondition. Otherwise it loses the parts of its
 *   condition that make no difference, and becomes a plain effect if none is left.
 */
export class OperatorProjector {
  readonly #tables: InstanceTables;
  readonly #reached: InstanceSelection;
  readonly #relevant: InstanceSelection;

  /**
   * By literal: the last operator that had it as a precondition, and as a plain effect. Comparing an entry with the
   * current operator tells whether that one has the literal, so the arrays never need clearing.
   */
  readonly #lastRequiredBy: Int32Array;
  readonly #lastGivenBy: Int32Array;

  /** The copies so far. */
  readonly #preconditions: ListsBuilder;
  readonly #effects: ListsBuilder;
  readonly #firstConditional: Int32Array;
  readonly #effectConditions: ListsBuilder;
  readonly #conditionalEffects: IntBuffer;

  constructor(
    { tables, reached, relevant, operators }: OperatorSource,
    private readonly numbering: AtomNumbering,
    account: MemoryAccount,
  ) {
    this.#tables = tables;
    this.#reached = reached;
    this.#relevant = relevant;
    this.#lastRequiredBy = new Int32Array(tables.literalCount).fill(NO_OPERATOR);
    this.#lastGivenBy = new Int32Array(tables.literalCount).fill(NO_OPERATOR);
    this.#preconditions = new ListsBuilder(account);
    this.#effects = new ListsBuilder(account);
    this.#firstConditional = new Int32Array(operators.length + 1);
    this.#effectConditions = new ListsBuilder(account);
    this.#conditionalEffects = new IntBuffer(account);
  }

  /**
   * Copies one of the exploration's operators as the task's next, and returns how many conditional effects it keeps.
   */
  add(operator: number): number {
    this.#copyPreconditions(operator);
    const { firstConditional } = this.#tables;
    const hasConditionals = firstConditional[operator]! < firstConditional[operator + 1]!;
    const simplified = hasConditionals ? this.#simplifyConditionals(operator) : [];

    // Additions come first, because they cancel removals.
    this.#copyPlainEffects(operator, simplified, POSITIVE);
    this.#copyPlainEffects(operator, simplified, NEGATIVE);
    this.#effects.close();

    const countBefore = this.#conditionalEffects.length;
    for (let index = 0; index < simplified.length; index++) this.#copyConditional(operator, simplified[index]!);
    const countAfter = this.#conditionalEffects.length;
    this.#firstConditional[this.#effects.count] = countAfter;
    return countAfter - countBefore;
  }

  result(): ProjectedOperators {
    return {
      preconditions: this.#preconditions.view(),
      effects: this.#effects.view(),
      firstConditional: this.#firstConditional,
      effectConditions: this.#effectConditions.view(),
      conditionalEffects: this.#conditionalEffects.view(),
    };
  }

  #copyPreconditions(operator: number): void {
    const { starts, items } = this.#tables.preconditions;
    for (let at = starts[operator]!; at < starts[operator + 1]!; at++) {
      const literal = items[at]!;
      if (this.#requires(operator, literal) || !canBeFalse(literal, this.#reached)) continue;
      this.#lastRequiredBy[literal] = operator;
      this.numbering.use(literal);
      this.#preconditions.items.push(literal);
    }
    this.#preconditions.close();
  }

  /** The operator's conditional effects that can fire and that matter, each with what is left of its condition. */
  #simplifyConditionals(operator: number): SimplifiedEffect[] {
    const { effects, firstConditional, conditionalEffects, effectConditions } = this.#tables;
    const from = firstConditional[operator]!;
    const to = firstConditional[operator + 1]!;
    const possibleEffects = new Set([...effects.at(operator), ...conditionalEffects.subarray(from, to)]);

    const simplified: SimplifiedEffect[] = [];
    for (let effect = from; effect < to; effect++) {
      const literal = conditionalEffects[effect]!;
      if (this.#relevant.conditionals[effect] === 0 || !this.#makesDifference(literal)) continue;

      const parts = [...new Set(effectConditions.at(effect))];
      const contradictsPrecondition = parts.some((part) => this.#requires(operator, negated(part)));
      if (contradictsPrecondition) continue;

      // "Remove p if p holds" comes to the same as "remove p", and "add p if p does not hold" to "add p". The exception
      // is an operator that may also remove p: without its condition, the addition would override that removal.
      const competesWithRemoval = isPositive(literal) && possibleEffects.has(negated(literal));
      const condition = parts.filter((part) => {
        if (part === negated(literal) && !competesWithRemoval) return false;
        return canBeFalse(part, this.#reached) && !this.#requires(operator, part);
      });
      simplified.push({ literal, condition });
    }
    return simplified;
  }

  /** Copies the effects of one sign that have no condition, or none any more. */
  #copyPlainEffects(operator: number, simplified: readonly SimplifiedEffect[], sign: LiteralSign): void {
    const { starts, items } = this.#tables.effects;
    for (let at = starts[operator]!; at < starts[operator + 1]!; at++) {
      const literal = items[at]!;
      if (signOf(literal) === sign) this.#copyPlainEffect(operator, literal);
    }
    for (let index = 0; index < simplified.length; index++) {
      const { literal, condition } = simplified[index]!;
      if (condition.length === 0 && signOf(literal) === sign) this.#copyPlainEffect(operator, literal);
    }
  }

  #copyPlainEffect(operator: number, literal: number): void {
    if (this.#isSuperseded(operator, literal)) return;
    // An addition cancels a removal even if it is not copied itself, so it is noted in any case.
    this.#lastGivenBy[literal] = operator;
    if (!this.#makesDifference(literal)) return;
    this.numbering.use(literal);
    this.#effects.items.push(literal);
  }

  /** An effect that lost its whole condition has been copied as a plain one, and so is superseded here. */
  #copyConditional(operator: number, { literal, condition }: SimplifiedEffect): void {
    if (this.#isSuperseded(operator, literal)) return;
    for (const part of condition) this.numbering.use(part);
    this.numbering.use(literal);
    this.#effectConditions.add(condition);
    this.#conditionalEffects.push(literal);
  }

  /** Whether the literal is among the preconditions copied so far for the current operator. */
  #requires(operator: number, literal: number): boolean {
    return this.#lastRequiredBy[literal] === operator;
  }

  /** Whether a plain effect of the current operator gives the same literal, or adds the atom that this one removes. */
  #isSuperseded(operator: number, literal: number): boolean {
    if (this.#lastGivenBy[literal] === operator) return true;
    return !isPositive(literal) && this.#lastGivenBy[negated(literal)] === operator;
  }

  /** Whether an effect can change its atom, and the goal can depend on that atom being true or being false. */
  #makesDifference(literal: number): boolean {
    const isNeeded = this.#relevant.literals;
    return canBeFalse(literal, this.#reached) && (isNeeded[literal] === 1 || isNeeded[negated(literal)] === 1);
  }
}

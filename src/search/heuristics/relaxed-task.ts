import { invert, tabulate } from "../../support/counting-sort.js";
import type { Lists } from "../../support/graph.js";
import { IntBuffer } from "../../support/int-buffer.js";
import { ListsBuilder } from "../../support/lists-builder.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { Pace, inPieces, type Work } from "../../support/work.js";
import type { GroundTask } from "../state-space/ground-task.js";
import { atomOf, isPositive, negativeLiteral, positiveLiteral } from "../state-space/literals.js";
import type { StateSpace } from "../state-space/state-space.js";

/** The owner of a relaxed operator that is an axiom or the goal. */
export const NO_OWNER = -1;
const NO_PROPOSITION = -1;

interface PropositionNumbering {
  /** By literal: its proposition, or `NO_PROPOSITION` if the relaxation ignores it. */
  readonly propositions: Int32Array;
  /** The atoms whose falsity is a proposition, in the order of those propositions. */
  readonly negatedAtoms: readonly number[];
  readonly always: number;
  readonly goal: number;
}

interface RelaxedOperators {
  readonly preconditions: Lists;
  readonly effects: Lists;
  readonly owners: Int32Array;
}

interface RelaxedIndexes {
  readonly consumers: Lists;
  readonly achievers: Lists;
  readonly preconditionCounts: Int32Array;
}

/**
 * The delete relaxation of a ground task (Bonet and Geffner, 2001), as plain STRIPS: an operator needs propositions and
 * gives propositions, and nothing is ever lost.
 *
 * The propositions are the atoms, under their own numbers, then the falsity of each basic atom that some condition
 * negates, then `always` and `goal`. The negation of a derived atom is taken for granted.
 *
 * Each operator, conditional effect and axiom becomes a relaxed operator. The last relaxed operator needs the task's
 * goal and gives `goal`. One that would need nothing needs `always`, so that an exploration comes to it like any other.
 */
export class RelaxedTask {
  readonly propositionCount: number;
  /** The proposition that is true in every state. */
  readonly always: number;
  /** The one proposition that stands for the whole goal. */
  readonly goal: number;
  /** By literal: its proposition, or -1. */
  readonly propositions: Int32Array;
  readonly #negatedAtoms: readonly number[];

  /** By relaxed operator: the propositions that it needs, how many those are, and the propositions that it gives. */
  readonly preconditions: Lists;
  readonly preconditionCounts: Int32Array;
  readonly effects: Lists;
  /**
   * By relaxed operator: the task's operator that it comes from, or `NO_OWNER`. Those of one owner are next to each
   * other.
   */
  readonly owners: Int32Array;
  /** By proposition: the relaxed operators that need it, and those that give it. */
  readonly consumers: Lists;
  readonly achievers: Lists;

  /**
   * The first `currentCount` entries are the propositions of the state that was read last, which heuristics evaluate.
   */
  readonly current: Int32Array;
  currentCount = 0;

  private constructor(
    readonly task: GroundTask,
    numbering: PropositionNumbering,
    operators: RelaxedOperators,
    indexes: RelaxedIndexes,
  ) {
    this.propositionCount = numbering.goal + 1;
    this.always = numbering.always;
    this.goal = numbering.goal;
    this.propositions = numbering.propositions;
    this.#negatedAtoms = numbering.negatedAtoms;
    this.preconditions = operators.preconditions;
    this.preconditionCounts = indexes.preconditionCounts;
    this.effects = operators.effects;
    this.owners = operators.owners;
    this.consumers = indexes.consumers;
    this.achievers = indexes.achievers;
    this.current = new Int32Array(this.propositionCount);
  }

  static *of(task: GroundTask, account: MemoryAccount): Work<RelaxedTask> {
    const numbering = yield* numberPropositions(task);
    const operators = yield* new OperatorRelaxer(task, numbering, account).relaxAll();

    const { preconditions, effects } = operators;
    const propositionCount = numbering.goal + 1;
    const consumers = yield* invert(preconditions, propositionCount, account);
    const achievers = yield* invert(effects, propositionCount, account);
    const preconditionCounts = yield* tabulate(preconditions.count, (operator) => preconditions.lengthOf(operator));
    return new RelaxedTask(task, numbering, operators, { consumers, achievers, preconditionCounts });
  }

  /** The propositions that the task's goal consists of. */
  get goalConditions(): Int32Array {
    return this.preconditions.at(this.owners.length - 1);
  }

  /** A number that is equal for two propositions if they are of one predicate and sign. */
  predicateOf(proposition: number): number {
    const { atomCount, predicates } = this.task;
    if (proposition >= this.always) return -1;
    if (proposition < atomCount) return positiveLiteral(predicates[proposition]!);
    const atom = this.#negatedAtoms[proposition - atomCount]!;
    return negativeLiteral(predicates[atom]!);
  }

  /** Fills `current` with the propositions of the space's current state. */
  readState({ trueAtoms, trueCount, values }: StateSpace): void {
    const { current } = this;
    const negatedAtoms = this.#negatedAtoms;
    for (let index = 0; index < trueCount; index++) current[index] = trueAtoms[index]!;

    let count = trueCount;
    for (let index = 0; index < negatedAtoms.length; index++) {
      if (values[negatedAtoms[index]!] === 1) continue;
      current[count] = this.task.atomCount + index;
      count++;
    }
    current[count] = this.always;
    this.currentCount = count + 1;
  }
}

function* numberPropositions(task: GroundTask): Work<PropositionNumbering> {
  const { atomCount, basicCount } = task;
  const propositions = new Int32Array(2 * atomCount).fill(NO_PROPOSITION);
  for (let atom = 0; atom < atomCount; atom++) propositions[positiveLiteral(atom)] = atom;

  const negatedAtoms: number[] = [];
  for (const literals of [task.goal, task.preconditions.items, task.effectConditions.items, task.axiomBodies.items]) {
    yield* inPieces(literals.length, (from, to) => {
      for (let at = from; at < to; at++) {
        const literal = literals[at]!;
        if (isPositive(literal) || atomOf(literal) >= basicCount || propositions[literal] !== NO_PROPOSITION) continue;
        propositions[literal] = atomCount + negatedAtoms.length;
        negatedAtoms.push(atomOf(literal));
      }
    });
  }

  const always = atomCount + negatedAtoms.length;
  return { propositions, negatedAtoms, always, goal: always + 1 };
}

/** Writes the relaxed operators of a task. One that would give nothing is left out. */
class OperatorRelaxer {
  readonly #preconditions: ListsBuilder;
  readonly #effects: ListsBuilder;
  readonly #owners: IntBuffer;

  constructor(
    private readonly task: GroundTask,
    private readonly numbering: PropositionNumbering,
    account: MemoryAccount,
  ) {
    this.#preconditions = new ListsBuilder(account);
    this.#effects = new ListsBuilder(account);
    this.#owners = new IntBuffer(account);
  }

  *relaxAll(): Work<RelaxedOperators> {
    const { operatorCount, firstConditional, axiomHeads } = this.task;
    const pace = new Pace(3000);
    for (let operator = 0; operator < operatorCount; operator++) {
      this.#relaxPlainEffects(operator);
      const from = firstConditional[operator]!;
      const to = firstConditional[operator + 1]!;
      for (let effect = from; effect < to; effect++) this.#relaxConditionalEffect(operator, effect);
      if (pace.due(1 + to - from)) yield;
    }
    for (let axiom = 0; axiom < axiomHeads.length; axiom++) {
      this.#relaxAxiom(axiom);
      if (pace.due()) yield;
    }
    this.#relaxGoal();
    return { preconditions: this.#preconditions.view(), effects: this.#effects.view(), owners: this.#owners.view() };
  }

  #relaxPlainEffects(operator: number): void {
    this.#pushPropositions(this.task.effects, operator, this.#effects);
    if (this.#effects.openLength === 0) return;
    this.#pushPropositions(this.task.preconditions, operator, this.#preconditions);
    this.#closeOperator(operator);
  }

  #relaxConditionalEffect(operator: number, effect: number): void {
    const proposition = this.numbering.propositions[this.task.conditionalEffects[effect]!]!;
    if (proposition === NO_PROPOSITION) return;
    this.#effects.items.push(proposition);
    this.#pushPropositions(this.task.preconditions, operator, this.#preconditions);
    this.#pushPropositions(this.task.effectConditions, effect, this.#preconditions);
    this.#closeOperator(operator);
  }

  #relaxAxiom(axiom: number): void {
    this.#effects.items.push(this.task.axiomHeads[axiom]!);
    this.#pushPropositions(this.task.axiomBodies, axiom, this.#preconditions);
    this.#closeOperator(NO_OWNER);
  }

  #relaxGoal(): void {
    this.#effects.items.push(this.numbering.goal);
    for (const literal of this.task.goal) {
      const proposition = this.numbering.propositions[literal]!;
      if (proposition !== NO_PROPOSITION) this.#preconditions.items.push(proposition);
    }
    this.#closeOperator(NO_OWNER);
  }

  /** Pushes the propositions of the literals on one of the lists, as far as they have any. */
  #pushPropositions({ starts, items }: Lists, list: number, into: ListsBuilder): void {
    const { propositions } = this.numbering;
    for (let at = starts[list]!; at < starts[list + 1]!; at++) {
      const proposition = propositions[items[at]!]!;
      if (proposition >= 0) into.items.push(proposition);
    }
  }

  #closeOperator(owner: number): void {
    if (this.#preconditions.openLength === 0) this.#preconditions.items.push(this.numbering.always);
    this.#preconditions.close();
    this.#effects.close();
    this.#owners.push(owner);
  }
}

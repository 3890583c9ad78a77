import type { Lists } from "../../support/graph.js";
import { Pace, inPieces, type Work } from "../../support/work.js";
import { IntBuffer } from "../../support/int-buffer.js";
import { ListsBuilder } from "../../support/lists-builder.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { invert, tabulate } from "../../support/counting-sort.js";
import type { GroundTask } from "../state-space/ground-task.js";
import { atomOf, isPositive } from "../state-space/literals.js";
import type { StateSpace } from "../state-space/state-space.js";

/** The owner of a relaxed operator that is an axiom or the goal. */
const NO_OWNER = -1;

/**
 * The delete relaxation of a ground task, as plain STRIPS. Its propositions are the atoms, then the falsity of each
 * basic atom that some condition negates, then `always` and `goal`. The negation of a derived atom is taken for
 * granted. Each operator, conditional effect and axiom is a relaxed operator, and needs at least `always`.
 */
export class RelaxedTask {
  propositionCount = 0;
  always = 0;
  goal = 0;
  preconditions!: Lists;
  effects!: Lists;
  /** By relaxed operator: the task's operator. Those of one owner are next to each other. */
  owners!: Int32Array;
  /** By proposition: the relaxed operators that need it, and those that give it. */
  consumers!: Lists;
  achievers!: Lists;
  /** By relaxed operator: how many preconditions it has. */
  needs!: Int32Array;
  /** The atoms whose falsity is a proposition, in the order of those. */
  readonly negatedAtoms: number[] = [];
  /** By literal: its proposition, or -1. */
  readonly propositions: Int32Array;
  /** Filled by `readState`. */
  current!: Int32Array;

  private constructor(
    readonly task: GroundTask,
    private readonly account: MemoryAccount,
  ) {
    this.propositions = new Int32Array(2 * task.atomCount).fill(-1);
  }

  static *of(task: GroundTask, account: MemoryAccount): Work<RelaxedTask> {
    const relaxed = new RelaxedTask(task, account);
    yield* relaxed.#numberPropositions();
    yield* relaxed.#addOperators();
    relaxed.consumers = yield* invert(relaxed.preconditions, relaxed.propositionCount, account);
    relaxed.achievers = yield* invert(relaxed.effects, relaxed.propositionCount, account);
    relaxed.needs = yield* tabulate(relaxed.owners.length, (operator) => relaxed.preconditions.lengthOf(operator));
    return relaxed;
  }

  /** Equal for two propositions if they are of one predicate and sign. */
  predicateOf(proposition: number): number {
    const { atomCount, predicates } = this.task;
    if (proposition >= this.always) return -1;
    return proposition < atomCount
      ? 2 * predicates[proposition]!
      : 2 * predicates[this.negatedAtoms[proposition - atomCount]!]! + 1;
  }

  /** Fills `current` with the propositions of the space's state, and returns their number. */
  readState({ trueAtoms, trueCount, values }: StateSpace): number {
    const { current, negatedAtoms } = this;
    let count = 0;
    for (; count < trueCount; count++) current[count] = trueAtoms[count]!;
    for (let index = 0; index < negatedAtoms.length; index++)
      if (values[negatedAtoms[index]!] === 0) current[count++] = this.task.atomCount + index;
    current[count++] = this.always;
    return count;
  }

  *#numberPropositions(): Work {
    const { atomCount, basicCount, preconditions, effectConditions: conditions, axiomBodies: bodies, goal } = this.task;
    for (let atom = 0; atom < atomCount; atom++) this.propositions[2 * atom] = atom;
    for (const literals of [goal, preconditions.items, conditions.items, bodies.items]) {
      yield* inPieces(literals.length, (from, to) => {
        for (let at = from; at < to; at++) {
          const literal = literals[at]!;
          if (isPositive(literal) || atomOf(literal) >= basicCount || this.propositions[literal]! >= 0) continue;
          this.propositions[literal] = atomCount + this.negatedAtoms.push(atomOf(literal)) - 1;
        }
      });
    }
    this.always = atomCount + this.negatedAtoms.length;
    this.goal = this.always + 1;
    this.propositionCount = this.goal + 1;
    this.current = new Int32Array(this.propositionCount);
  }

  *#addOperators(): Work {
    const { task, account, propositions } = this;
    const [needs, gives, owners] = [new ListsBuilder(account), new ListsBuilder(account), new IntBuffer(account)];
    const need = ({ starts, items }: Pick<Lists, "starts" | "items">, list: number) => {
      for (let at = starts[list]!; at < starts[list + 1]!; at++)
        if (propositions[items[at]!]! >= 0) needs.items.push(propositions[items[at]!]!);
    };
    const close = (owner: number) => {
      if (needs.items.length === needs.starts.data[needs.count]) needs.items.push(this.always);
      needs.close();
      gives.close();
      owners.push(owner);
    };
    const pace = new Pace(3000);
    for (let operator = 0; operator < task.operatorCount; operator++) {
      const before = gives.items.length;
      for (let at = task.effects.starts[operator]!; at < task.effects.starts[operator + 1]!; at++)
        if (propositions[task.effects.items[at]!]! >= 0) gives.items.push(propositions[task.effects.items[at]!]!);
      if (gives.items.length > before) {
        need(task.preconditions, operator);
        close(operator);
      }
      for (let effect = task.firstConditional[operator]!; effect < task.firstConditional[operator + 1]!; effect++) {
        if (propositions[task.conditionalEffects[effect]!]! < 0) continue;
        gives.items.push(propositions[task.conditionalEffects[effect]!]!);
        need(task.preconditions, operator);
        need(task.effectConditions, effect);
        close(operator);
      }
      if (pace.due(1 + task.firstConditional[operator + 1]! - task.firstConditional[operator]!)) yield;
    }
    for (let axiom = 0; axiom < task.axiomHeads.length; axiom++) {
      gives.items.push(task.axiomHeads[axiom]!);
      need(task.axiomBodies, axiom);
      close(NO_OWNER);
      if (pace.due()) yield;
    }
    gives.items.push(this.goal);
    need({ starts: Int32Array.of(0, task.goal.length), items: task.goal }, 0);
    close(NO_OWNER);
    [this.preconditions, this.effects, this.owners] = [needs.view(), gives.view(), owners.view()];
  }
}

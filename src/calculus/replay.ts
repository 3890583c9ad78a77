import type { FactSet } from "../model/fact-set.js";
import type { FlatPlan } from "../model/flat-plan.js";
import type { Work } from "../support/work.js";
import type { Fact } from "../terms/term.js";
import { obstacleTo } from "./applicability.js";
import type { PlanContext } from "./facts/timeline.js";
import type { GoalSet } from "./goals.js";
import { Situation } from "./situation.js";
import { updateOf } from "./step-effects.js";

/** About how many steps may be replayed. A step counts for more in a large plan. */
const REPLAY_BUDGET = 50_000;

/**
 * The start of an order that breaks, as nodes. Or `"none"` if every order works, or `"unknown"` if that took too long.
 */
export type BrokenOrder = number[] | "none" | "unknown";

/**
 * Replays the orders that a plan allows, depth first, visiting each pair of finished steps and facts once. It settles
 * what the calculus can neither prove nor refute.
 */
export function* findBrokenOrder(plan: FlatPlan, context: PlanContext, goals: GoalSet): Work<BrokenOrder> {
  const replay = new Replay(plan, context);
  const visited = new Set<string>();
  /** For each prefix of the current order, the nodes that are still to be tried after it. */
  const untried = [replay.readyNodes()];
  let budget = REPLAY_BUDGET;

  while (untried.length > 0) {
    yield;
    // Go back on the last step that was tried at this depth.
    if (replay.order.length === untried.length) replay.undo();
    const node = untried.at(-1)!.pop();
    if (node === undefined) {
      untried.pop();
      continue;
    }

    budget -= 1 + (plan.size + replay.changedCount) / 100;
    if (budget < 0) return "unknown";
    if (!replay.take(node)) return [...replay.order, node];

    const state = replay.stateKey();
    if (visited.has(state)) continue;
    visited.add(state);
    if (replay.order.length < plan.size) {
      untried.push(replay.readyNodes());
      continue;
    }
    const bindings = yield* goals.solve(replay.situation());
    if (!bindings) return replay.order;
  }
  return "none";
}

/** One order of a plan as far as it has got, with the facts that it has led to. */
class Replay {
  readonly order: number[] = [];
  readonly #facts: FactSet;
  /** By node: the number of its predecessors that have not been taken. It is -1 once the node itself has. */
  readonly #waitingFor: Int32Array;
  /** For each node of the order: the facts whose value it reversed. */
  readonly #flipped: (readonly Fact[])[] = [];
  /** The keys of the facts that differ from the start. */
  readonly #changed = new Set<string>();

  constructor(
    private readonly plan: FlatPlan,
    private readonly context: PlanContext,
  ) {
    this.#facts = context.start.snapshot();
    this.#waitingFor = Int32Array.from(plan.nodes, (_, node) => plan.graph.predecessors.lengthOf(node));
  }

  get changedCount(): number {
    return this.#changed.size;
  }

  situation(): Situation {
    return Situation.of(this.#facts, this.context.universe);
  }

  /** The nodes that may come next, the lowest last. */
  readyNodes(): number[] {
    return [...this.#waitingFor.keys()].filter((node) => this.#waitingFor[node] === 0).reverse();
  }

  /** Equal for two prefixes that have taken the same nodes and led to the same facts. */
  stateKey(): string {
    return `${this.readyNodes().join()} ${[...this.#changed].sort().join()}`;
  }

  /** Runs or skips a node. It returns false, and changes nothing, if the node is a step that must run and cannot. */
  take(node: number): boolean {
    const { kind, event, optional } = this.plan.nodes[node]!;
    const situation = this.situation();
    const isBlocked = kind === "action" && obstacleTo(event, situation) !== undefined;
    if (isBlocked && !optional) return false;

    let flipped: Fact[] = [];
    if (kind === "action" && !isBlocked) {
      const { add, remove } = updateOf(event, situation);
      flipped = [...add.filter((fact) => !this.#facts.has(fact)), ...remove.filter((fact) => this.#facts.has(fact))];
    }
    this.order.push(node);
    this.#flipped.push(flipped);
    this.#flip(flipped);
    this.#adjustWaiting(node, -1);
    return true;
  }

  undo(): void {
    this.#flip(this.#flipped.pop()!);
    this.#adjustWaiting(this.order.pop()!, +1);
  }

  #flip(facts: readonly Fact[]): void {
    for (const fact of facts) {
      this.#facts.set(fact, !this.#facts.has(fact));
      if (this.#changed.has(fact.key)) this.#changed.delete(fact.key);
      else this.#changed.add(fact.key);
    }
  }

  #adjustWaiting(node: number, difference: number): void {
    this.#waitingFor[node]! += difference;
    for (const successor of this.plan.graph.successors.at(node)) this.#waitingFor[successor]! += difference;
  }
}

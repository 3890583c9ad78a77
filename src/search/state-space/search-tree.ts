import type { MemoryAccount } from "../../support/memory-account.js";
import { RecordTable } from "../../support/record-table.js";
import { StateRegistry } from "./state-registry.js";
import type { StateSpace } from "./state-space.js";

const PARENT = 0;
const OPERATOR = 1;
/** A 64-bit float, in two words. */
const COST = 2;
/** The first of the fields that a search adds. */
export const OWN_FIELDS = 4;

const float = new Float64Array(1);
const halves = new Int32Array(float.buffer);

/** The states that a forward search has met, each with the cheapest path to it so far. State 0 is the start. */
export class SearchTree {
  readonly nodes: RecordTable;
  readonly registry: StateRegistry;
  readonly #successor: Int32Array;

  constructor(
    private readonly space: StateSpace,
    ownFields: number,
    account: MemoryAccount,
  ) {
    this.nodes = new RecordTable(OWN_FIELDS + ownFields, account);
    this.registry = new StateRegistry(space.width, account);
    this.#successor = space.initialState();
    this.registry.register(this.#successor);
    this.#attach(this.nodes.add(), -1, -1, 0);
  }

  /** Makes a state the space's current one. */
  visit(state: number): void {
    const { states } = this.registry;
    this.space.load(states.pageOf(state), states.offsetOf(state));
  }

  /**
   * Follows an operator from the current state, which is `parent`. It returns the successor if that is new, or with
   * `reopen` if this path to it is cheaper, and otherwise -1.
   */
  follow(parent: number, operator: number, reopen: boolean): number {
    this.space.apply(operator, this.#successor);
    const state = this.registry.register(this.#successor);
    const cost = this.costTo(parent) + this.space.task.costs[operator]!;
    if (state === this.nodes.count) this.nodes.add();
    else if (!reopen || !isCheaper(cost, this.costTo(state))) return -1;
    this.#attach(state, parent, operator, cost);
    return state;
  }

  costTo(state: number): number {
    halves[0] = this.nodes.get(state, COST);
    halves[1] = this.nodes.get(state, COST + 1);
    return float[0]!;
  }

  parentOf(state: number): number {
    return this.nodes.get(state, PARENT);
  }

  operatorTo(state: number): number {
    return this.nodes.get(state, OPERATOR);
  }

  pathTo(state: number): number[] {
    const operators: number[] = [];
    for (let at = state; at > 0; at = this.parentOf(at)) operators.push(this.operatorTo(at));
    return operators.reverse();
  }

  #attach(state: number, parent: number, operator: number, cost: number): void {
    float[0] = cost;
    this.nodes.set(state, PARENT, parent);
    this.nodes.set(state, OPERATOR, operator);
    this.nodes.set(state, COST, halves[0]!);
    this.nodes.set(state, COST + 1, halves[1]!);
  }
}

/** Sums of fractions that differ only by rounding count as equal. */
export function isCheaper(cost: number, other: number): boolean {
  return cost < other * (1 - 1e-13);
}

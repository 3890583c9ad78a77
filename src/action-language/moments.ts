import type { FluentLiteral, UnitSet, ValueProposition } from "./propositions.js";

/**
 * The point after a sequence of actions that some proposition mentions. Moments form a tree whose root is the start, so
 * sequences with the same prefix share one execution of it. `f after a; b` and `g after a; c` give:
 *
 *     start ── a ─┬─ b   where f is observed
 *                 └─ c   where g is observed
 */
export class Moment {
  /** The literals that were observed at this moment. */
  readonly observed: FluentLiteral[] = [];
  readonly #children = new Map<string, Moment>();

  /** `action` leads here from the moment before. That of the start is empty. */
  private constructor(readonly action: UnitSet) {}

  /** The root of the tree for some observations. */
  static treeOf(observations: readonly ValueProposition[]): Moment {
    const start = new Moment([]);
    for (const { literals, sequence } of observations) {
      const { observed } = start.extend(sequence);
      for (const literal of literals) observed.push(literal);
    }
    return start;
  }

  /** The moments that are one action later. */
  get children(): Iterable<Moment> {
    return this.#children.values();
  }

  /** The moment after an action, if the tree has it. */
  childAfter(action: UnitSet): Moment | undefined {
    return this.#children.get(action.join());
  }

  /** The moment after a sequence. Those on the way that the tree lacks are added. */
  extend(sequence: readonly UnitSet[]): Moment {
    return sequence.reduce((moment: Moment, action) => moment.childAfter(action) ?? moment.#addChild(action), this);
  }

  #addChild(action: UnitSet): Moment {
    const child = new Moment(action);
    this.#children.set(action.join(), child);
    return child;
  }
}

import { EveError, describeValue } from "./errors.js";
import { MAX_NESTING, isFact } from "./term.js";

/** Marks the nodes of constraints, conditions and effects, and holds their depth. */
const DEPTH = Symbol.for("eve-planner.depth");

interface Nested {
  readonly [DEPTH]?: number;
}

/** Makes a node with the given children, which prints as `text` says. Refusing deep ones lets every walk recurse. */
export function makeNode<Node extends { kind: string }>(
  fields: Node,
  children: readonly unknown[],
  text: (node: Node) => string,
): Node {
  const depth = 1 + children.reduce<number>((deepest, child) => Math.max(deepest, (child as Nested)[DEPTH] ?? 0), 0);
  if (depth > MAX_NESTING)
    throw new EveError("too-large", `Conditions nest at most ${MAX_NESTING} levels deep. Give and() or or() a list.`);
  return Object.assign(new Formula(depth, text as (node: unknown) => string), fields);
}

class Formula {
  readonly #depth: number;
  readonly #text: (node: unknown) => string;

  constructor(depth: number, text: (node: unknown) => string) {
    this.#depth = depth;
    this.#text = text;
  }
  get [DEPTH](): number {
    return this.#depth;
  }
  toString(): string {
    return this.#text(this);
  }
  toJSON(): string {
    return this.toString();
  }
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }
}

/** Whether a value is a fact, or was made by {@link makeNode}. */
export function isNode(value: unknown): value is { readonly kind: string } {
  return isFact(value) || (typeof value === "object" && value !== null && DEPTH in value);
}

/** Returns `value` if it can be part of a condition or an effect. */
export function expectNode<Node>(value: Node, where: string): Node {
  if (isNode(value) && value.kind !== "arithmetic") return value;
  const remedy =
    typeof value === "function"
      ? "Call it with its arguments."
      : typeof value === "string"
        ? "Build a fact with fluent(), or read one with parseTerm()."
        : "Build a fact with fluent().";
  throw new EveError(
    "invalid-argument",
    `${where} needs a fact or a condition, not ${describeValue(value)}. ${remedy}`,
  );
}

import { EveError, describeValue } from "../support/errors.js";
import { DEPTH } from "../support/brands.js";
import { MAX_NESTING, isFact } from "./term.js";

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
    throw new EveError("too-large", `Conditions nest at most ${MAX_NESTING} levels deep. Use one and(...parts).`);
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
  const problem = `${where} needs a fact or a condition, not ${describeValue(value)}.`;
  throw new EveError("invalid-argument", `${problem} ${remedyFor(value)}`);
}

function remedyFor(value: unknown): string {
  if (isNode(value)) return "Compare it, as in eq() or lt().";
  if (Array.isArray(value)) return "Spread it with `...`.";
  if (typeof value === "function") return "Call it with its arguments.";
  if (typeof value === "boolean") return "Roles are variables here, so compare them with eq(), neq() or lt().";
  return `Build a fact with fluent()${typeof value === "string" ? ", or read one with parseTerm()" : ""}.`;
}

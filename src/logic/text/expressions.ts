import { compound, evevar, freshVariable } from "../../terms/construct.js";
import { mistake, type Place } from "../../support/source.js";
import { MAX_NESTING, type Term } from "../../terms/term.js";
import { CONS } from "../proof/templates.js";
import type { Tokens } from "./tokens.js";

/** A term as it was written, with its place. */
export interface Expression extends Place {
  /** An `"operation"` was written with an operator, and a `"call"` with brackets. */
  readonly kind: "atom" | "variable" | "number" | "call" | "operation" | "list" | "record";
  /** A list's name is that of {@link CONS} if its last part is a tail. A record's parts are keys and values in turn. */
  readonly name: string;
  readonly parts: readonly Expression[];
  readonly quoted: boolean;
  readonly depth: number;
}

/** Priorities as in Prolog: a lower one binds tighter. A chain of a `"flat"` operator is one operation with many parts. */
export interface Operators {
  readonly infix: ReadonlyMap<string, readonly [priority: number, grouping: "left" | "none" | "flat"]>;
  readonly prefix: ReadonlyMap<string, number>;
  /** The priority of any other word between two operands, if it may stand there. */
  readonly relation?: (word: string) => number | undefined;
}

export const COMPARISONS = {
  "#=": "eq",
  is: "eq",
  "=:=": "eq",
  "#\\=": "neq",
  "=\\=": "neq",
  "#<": "lt",
  "<": "lt",
  "#=<": "lte",
  "#<=": "lte",
  "=<": "lte",
  "<=": "lte",
  "#>": "gt",
  ">": "gt",
  "#>=": "gte",
  ">=": "gte",
} as const;

export function infix(names: readonly string[], priority: number, grouping: "left" | "none" | "flat") {
  return names.map((name) => [name, [priority, grouping]] as const);
}

export const ARITHMETIC: Operators = {
  infix: new Map([
    ...infix([...Object.keys(COMPARISONS), "=", "\\="], 700, "none"),
    ...infix(["+", "-"], 500, "left"),
    ...infix(["*", "/", "//", "mod", "rem", "div"], 400, "left"),
  ]),
  prefix: new Map([["-", 200]]),
};

/** The priority of an argument: just below the comma's. */
export const ARGUMENT = 999;

/** Reads expressions by precedence climbing. */
export class ExpressionReader {
  #nesting = 0;

  constructor(
    readonly tokens: Tokens,
    private readonly operators: Operators,
  ) {}

  read(most: number): Expression {
    const { tokens } = this;
    if (++this.#nesting > MAX_NESTING) throw tooDeep(tokens.current);
    let [left, leftPriority] = this.#operand();
    for (;;) {
      const operator = tokens.current;
      const [priority, grouping] = this.#infix() ?? [];
      if (priority === undefined || priority > most) break;
      if (leftPriority === priority && grouping !== "left")
        throw mistake(operator, `"${operator.text}" cannot follow "${left.name}". Use brackets, or write two goals.`);
      const parts = [left];
      while ((parts.length === 1 || grouping === "flat") && tokens.accept(operator.text))
        parts.push(this.read(priority - 1));
      [left, leftPriority] = [node(left, "operation", operator.text, parts), priority];
    }
    this.#nesting--;
    return left;
  }

  /** A name with or without arguments, a variable, a number, a list, a record, or anything in brackets. */
  primary(): Expression {
    const { tokens } = this;
    const token = tokens.current;
    if (tokens.accept("(")) {
      const inner = this.read(Infinity);
      tokens.expect(")");
      return inner;
    }
    if (tokens.accept("[")) return this.#list(token);
    if (tokens.accept("{")) return node(token, "record", "", this.#sequence("}", () => this.#entry()).flat());
    if (tokens.sees("!")) throw mistake(token, "There is no cut. Make the clauses exclude each other with not(...).");
    if (token.kind === "symbol" || token.kind === "end")
      throw tokens.unexpected("a name, a variable, a number or a list");
    tokens.take();
    const opens = tokens.sees("(") && tokens.current.offset === token.end;
    if (token.kind === "variable" && opens)
      throw mistake(
        token,
        "A name with a capital letter is a variable, and takes no arguments. Use a small letter, or quotes.",
      );
    if (token.kind === "variable" || token.kind === "number") return node(token, token.kind, token.text);
    const quoted = token.kind === "name";
    if (!tokens.accept("(")) return node(token, "atom", token.text, [], quoted);
    return node(
      token,
      "call",
      token.text,
      this.#sequence(")", () => this.read(ARGUMENT)),
      quoted,
    );
  }

  #infix() {
    const { kind, text } = this.tokens.current;
    const relation = kind === "word" ? this.operators.relation?.(text) : undefined;
    if (!this.tokens.sees(text)) return undefined;
    return this.operators.infix.get(text) ?? (relation === undefined ? undefined : ([relation, "none"] as const));
  }

  #operand(): [Expression, priority: number] {
    const { tokens } = this;
    const token = tokens.current;
    const priority = tokens.sees(token.text) ? this.operators.prefix.get(token.text) : undefined;
    const isName =
      token.kind === "word" && /^(?:\(|\s*[,)\]|.])/.test(token.source.text.slice(token.end, token.end + 9));
    if (priority === undefined || isName) return [this.primary(), 0];
    tokens.take();
    if (token.text === "-" && tokens.current.kind === "number")
      return [node(token, "number", `-${tokens.take().text}`), 0];
    return [node(token, "operation", token.text, [this.read(priority)]), 0];
  }

  #list(start: Place): Expression {
    const { tokens } = this;
    const items: Expression[] = [];
    if (!tokens.sees("]")) {
      do items.push(this.read(ARGUMENT));
      while (tokens.accept(","));
    }
    const hasTail = tokens.accept("|");
    if (hasTail) items.push(this.read(ARGUMENT));
    if (!tokens.accept("]")) throw tokens.unexpected(hasTail ? '"]"' : '",", "|" or "]"');
    return node(start, "list", hasTail ? CONS : "", items);
  }

  #entry(): Expression[] {
    const key = this.tokens.current;
    if (key.kind !== "word" && key.kind !== "name") throw this.tokens.unexpected("the key of a record");
    this.tokens.take();
    this.tokens.expect(":");
    return [node(key, "atom", key.text, [], true), this.read(ARGUMENT)];
  }

  #sequence<Item>(close: string, item: () => Item): Item[] {
    const items: Item[] = [];
    if (this.tokens.accept(close)) return items;
    do items.push(item());
    while (this.tokens.accept(","));
    if (!this.tokens.accept(close)) throw this.tokens.unexpected(`"," or "${close}"`);
    return items;
  }
}

const tooDeep = (place: Place) => mistake(place, `Terms nest at most ${MAX_NESTING} levels deep.`, "too-large");

function node(
  { source, offset }: Place,
  kind: Expression["kind"],
  name: string,
  parts: readonly Expression[] = [],
  quoted = false,
): Expression {
  const depth = 1 + parts.reduce((deepest, part) => Math.max(deepest, part.depth), 0);
  if (depth > MAX_NESTING) throw tooDeep({ source, offset });
  return { source, offset, kind, name, parts, quoted, depth };
}

/** The term that an expression stands for. Each `_` is a new variable. */
export function termOf({ kind, name, parts, quoted }: Expression): Term {
  if (kind === "number") return Number(name) + 0;
  if (kind === "variable") return name === "_" ? freshVariable(name) : evevar(name);
  if (kind === "atom") return !quoted && (name === "true" || name === "false") ? name === "true" : name;
  const terms = parts.map(termOf);
  if (kind !== "record") return kind === "list" && name !== CONS ? terms : compound(name, terms);
  const keys = parts.filter((_, index) => index % 2 === 0);
  const seen = new Set<string>();
  const repeated = keys.find((key) => seen.size === seen.add(key.name).size);
  if (repeated) throw mistake(repeated, "The record has this key already.");
  return Object.fromEntries(keys.map((key, index) => [key.name, terms[2 * index + 1]!]));
}

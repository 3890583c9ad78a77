import type { Condition } from "../../model/conditions.js";
import { isValueList, type Domain } from "../../model/domain.js";
import { freeVariables, isConstraint } from "../../model/traverse.js";
import type { Constraint } from "../../terms/constraints.js";
import { collectVariables, isVariable, type Term, type Var } from "../../terms/term.js";
import { END, Enumeration, HIT, Matcher, Scan, Solutions, type Cursor } from "./cursors.js";
import { isDecided, type FormulaCompiler } from "./condition-compiler.js";
import type { AtomPattern, Frame } from "./frame.js";

/** A role of an action, or a variable of the goals. */
export interface Parameter {
  readonly variable: Var;
  readonly domain?: Domain | undefined;
  readonly value?: Term | undefined;
}

type Test = () => boolean;

const NO_LITERALS: number[] = [];
const NOTHING_EXCLUDED = { atom: -1 };

/** A conjunction of conditions on some parameters, split by how grounding deals with each. */
export class Query {
  readonly registers: readonly number[];
  /** The plain facts, which bind parameters. */
  readonly patterns: { readonly pattern: AtomPattern; readonly needs: readonly number[] }[] = [];
  /** What static facts and values decide, with the registers that each needs. */
  readonly filters: { readonly test: Test; readonly needs: readonly number[] }[] = [];
  readonly constraints: Constraint[] = [];
  /** The rest, which becomes literals. */
  readonly residue: Condition[] = [];
  readonly domains = new Map<number, Domain>();

  constructor(
    readonly frame: Frame,
    compiler: FormulaCompiler,
    readonly parameters: readonly Parameter[],
    conditions: readonly Condition[],
    readonly unbound: (variable: Var) => Error,
  ) {
    this.registers = parameters.map(({ variable, domain, value }) => {
      const register = frame.registerOf(variable);
      if (domain) this.#confine(register, domain);
      if (value !== undefined) frame.values[register] = frame.atoms.symbols.idOf(value);
      if (value !== undefined) frame.constants.add(register);
      return register;
    });
    const hasChoice = parameters.some(({ value }) => value === undefined);
    for (const condition of conditions) {
      const needs = Array.from(freeVariables(condition).values(), (variable) => frame.registerOf(variable));
      if (condition.kind === "fact" && hasChoice) this.patterns.push({ pattern: frame.pattern(condition), needs });
      else if (isDecided(frame, condition)) {
        const instantiate = compiler.compile(condition);
        this.filters.push({ test: () => instantiate(NO_LITERALS), needs });
        if (isConstraint(condition)) this.constraints.push(condition);
      } else this.residue.push(condition);
      if (condition.kind !== "derived") continue;
      condition.fact.args.forEach((term, index) => {
        if (isVariable(term)) this.#confine(frame.registerOf(term), condition.rule.parameters[index]!.domain);
      });
    }
  }

  #confine(register: number, domain: Domain): void {
    const [isMember, { values }] = [this.frame.members.testFor(domain), this.frame];
    this.filters.push({ test: () => isMember(values[register]!), needs: [register] });
    if (!this.domains.has(register)) this.domains.set(register, domain);
  }
}

/**
 * Finds the parameter values that satisfy a query, by nested loops over indexes. The next loop is always the one that
 * should give the fewest atoms, and every test runs as soon as its registers are bound.
 *
 * With a `seed`, it finds just the solutions in which that pattern matches a given new atom. Patterns before the seed
 * leave that atom out, so that running every seed on each new atom finds every solution once (semi-naive evaluation).
 */
export class Join {
  /** The effort spent so far. */
  effort = 0;
  readonly #seed: Matcher | undefined;
  readonly #current = { atom: -1 };
  readonly #cursors: Cursor[] = [];
  /** The tests before the first cursor, and then those after each. */
  readonly #tests: Test[][] = [];
  #depth = -1;

  constructor(query: Query, seed = -1) {
    const { frame } = query;
    const bound = new Set(frame.constants);
    if (seed >= 0) this.#seed = new Matcher(frame, query.patterns[seed]!.pattern, bound);
    const isBound = (register: number) => bound.has(register);
    let filters = query.filters;
    let patterns = query.patterns
      .map((each, index) => ({ ...each, excluded: index < seed ? this.#current : NOTHING_EXCLUDED }))
      .filter((_, index) => index !== seed);
    for (;;) {
      const probes = patterns.filter(({ needs }) => needs.every(isBound));
      this.#tests.push([
        ...filters.filter(({ needs }) => needs.every(isBound)).map(({ test }) => test),
        ...probes.map(({ pattern, excluded }): Test => () => {
          const atom = frame.find(pattern);
          return atom !== excluded.atom && frame.atoms.isAvailable(atom);
        }),
      ]);
      filters = filters.filter(({ needs }) => !needs.every(isBound));
      patterns = patterns.filter((each) => !probes.includes(each));
      const estimates = patterns.map(({ pattern }) => estimate(query, pattern, bound));
      const [best] = patterns.splice(estimates.indexOf(Math.min(...estimates)), 1);
      const cursor = best ? scan(frame, best.pattern, bound, best.excluded) : completion(query, bound);
      if (!cursor) break;
      this.#cursors.push(cursor);
    }
  }

  start(atom = -1): void {
    this.#current.atom = atom;
    this.#depth = (this.#seed?.match(atom) ?? true) && this.#passes(0) ? 0 : -1;
    if (this.#depth === 0) this.#cursors[0]?.open();
  }

  /** Goes on until the frame holds a solution (true), there is none left (false), or `effort` has reached `pause`. */
  next(pause: number): boolean | undefined {
    const cursors = this.#cursors;
    if (cursors.length === 0) return this.#depth-- === 0;
    while (this.#depth >= 0) {
      if (this.effort >= pause) return undefined;
      const cursor = cursors[this.#depth]!;
      const move = cursor.move();
      this.effort += cursor.effort;
      if (move === END) this.#depth--;
      else if (move === HIT && this.#passes(this.#depth + 1)) {
        if (this.#depth === cursors.length - 1) return true;
        cursors[++this.#depth]!.open();
      }
    }
    return false;
  }

  #passes(level: number): boolean {
    const tests = this.#tests[level]!;
    for (let index = 0; index < tests.length; index++) if (!tests[index]!()) return false;
    return true;
  }
}

/** How many atoms a scan should give. The size of a changing predicate is not known yet, so its domains stand in. */
function estimate({ frame, domains }: Query, { predicate, registers }: AtomPattern, bound: Set<number>): number {
  const open = [...new Set(registers)].filter((register) => !bound.has(register));
  if (predicate.isStatic) return predicate.available.length ** (open.length / registers.length);
  const sizeOf = (domain?: Domain) =>
    domain ? frame.members.universe.members(domain).size : frame.atoms.symbols.terms.length;
  return open.reduce((product, register) => product * sizeOf(domains.get(register)) ** 0.8, 1);
}

function scan(frame: Frame, pattern: AtomPattern, bound: Set<number>, excluded: { atom: number }): Cursor {
  const { predicate, registers, shapes } = pattern;
  const keyShapes = shapes.filter(({ term }) =>
    [...collectVariables(term).values()].every((variable) => bound.has(frame.registerOf(variable))),
  );
  const isKey = (register: number) => bound.has(register) || keyShapes.some((shape) => shape.register === register);
  const positions = registers.flatMap((register, position) => (isKey(register) ? [position] : []));
  const [index, keys] = [frame.atoms.index(predicate, positions), registers.filter(isKey)];
  return new Scan(frame, index, keys, keyShapes, new Matcher(frame, pattern, bound, positions), excluded);
}

/** Binds a parameter that no fact does: from its list of members, or else all that are left by the solver. */
function completion(query: Query, bound: Set<number>): Cursor | undefined {
  const { frame, parameters, domains, constraints, unbound } = query;
  const open = parameters
    .map(({ variable }) => ({ variable, register: frame.registerOf(variable) }))
    .filter(({ register }) => !bound.has(register))
    .map((each) => ({ ...each, domain: domains.get(each.register) }));
  const listed = open.find(({ domain }) => domain && (isValueList(domain) || domain.kind !== "range"));
  if (listed)
    return (
      bound.add(listed.register) && new Enumeration(frame.values, listed.register, frame.members.of(listed.domain!))
    );
  if (open.length === 0) return undefined;
  const known = parameters.map(({ variable }) => variable).filter((variable) => bound.has(frame.registerOf(variable)));
  for (const { register } of open) bound.add(register);
  const unknown = open.map(({ variable, domain }) => ({
    variable,
    values: domain && frame.members.universe.members(domain),
  }));
  return new Solutions(frame, { known, unknown, constraints, unbound });
}

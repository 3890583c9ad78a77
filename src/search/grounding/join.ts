import { isValueList, type Domain } from "../../model/domain.js";
import { collectVariables } from "../../terms/term.js";
import { END, Enumeration, HIT, Matcher, Scan, Solutions, type Cursor } from "./cursors.js";
import type { JoinQuery } from "./join-query.js";
import type { AtomPattern, RegisterFrame } from "./register-frame.js";

type Test = () => boolean;

const NOTHING_EXCLUDED = { atom: -1 };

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

  constructor(query: JoinQuery, seed = -1) {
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
function estimate({ frame, domains }: JoinQuery, { predicate, registers }: AtomPattern, bound: Set<number>): number {
  const open = [...new Set(registers)].filter((register) => !bound.has(register));
  if (predicate.isStatic) return predicate.available.length ** (open.length / registers.length);
  const sizeOf = (domain?: Domain) =>
    domain ? frame.members.universe.members(domain).size : frame.atoms.symbols.terms.length;
  return open.reduce((product, register) => product * sizeOf(domains.get(register)) ** 0.8, 1);
}

function scan(frame: RegisterFrame, pattern: AtomPattern, bound: Set<number>, excluded: { atom: number }): Cursor {
  const { predicate, registers, compounds: shapes } = pattern;
  const keyShapes = shapes.filter(({ term }) =>
    [...collectVariables(term).values()].every((variable) => bound.has(frame.registerOf(variable))),
  );
  const isKey = (register: number) => bound.has(register) || keyShapes.some((shape) => shape.register === register);
  const positions = registers.flatMap((register, position) => (isKey(register) ? [position] : []));
  const [index, keys] = [frame.atoms.index(predicate, positions), registers.filter(isKey)];
  return new Scan(frame, index, keys, keyShapes, new Matcher(frame, pattern, bound, positions), excluded);
}

/** Binds a parameter that no fact does: from its list of members, or else all that are left by the solver. */
function completion(query: JoinQuery, bound: Set<number>): Cursor | undefined {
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

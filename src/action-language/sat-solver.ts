import type { Meter } from "../search/meter.js";
import { Pace, type Work } from "../support/work.js";
import { ActivityHeap } from "./activity-heap.js";

/*
 * Propositional satisfiability by conflict-driven clause learning (Marques-Silva and Sakallah, 1999), with two watched
 * literals and decaying activities (Moskewicz and others, 2001). The package's constraint solver does not learn, and
 * would go through the start states one by one.
 */

/** Twice a variable's number, plus one if it is negated. */
export type Bit = number;

export const negate = (bit: Bit): Bit => bit ^ 1;

/** Its first two literals are watched. While it is a reason, the first is the one that it implied. */
type Clause = Bit[];

const [BYTES_PER_VARIABLE, BYTES_PER_CLAUSE] = [250, 80];

export class Solver {
  /** By literal. */
  readonly #isTrue: boolean[] = [];
  readonly #watches: Clause[][] = [];
  /** By variable. */
  readonly #levels: number[] = [];
  readonly #reasons: (Clause | undefined)[] = [];
  readonly #lastValues: Bit[] = [];
  readonly #order = new ActivityHeap();
  readonly #trail: Bit[] = [];
  /** Where on the trail each decision is. */
  readonly #decisions: number[] = [];
  readonly #learnt: Clause[] = [];
  #propagated = 0;
  #isRefuted = false;

  constructor(private readonly meter: Meter) {}

  newBit(): Bit {
    this.meter.claim(BYTES_PER_VARIABLE);
    const variable = this.#levels.push(0) - 1;
    this.#isTrue.push(false, false);
    this.#watches.push([], []);
    this.#reasons.push(undefined);
    this.#lastValues.push(negate(2 * variable));
    this.#order.add(variable);
    return 2 * variable;
  }

  /** In the solution that was found last. */
  isTrue(bit: Bit): boolean {
    return this.#isTrue[bit]!;
  }

  /** Makes this the value to try first. */
  prefer(bit: Bit): void {
    this.#undoTo(0);
    this.#lastValues[bit >> 1] = bit;
  }

  /** Requires one of the literals, which must be of different variables. */
  add(bits: readonly Bit[]): void {
    this.#undoTo(0);
    if (bits.some((bit) => this.#isTrue[bit])) return;
    const open = bits.filter((bit) => !this.#isTrue[negate(bit)]);
    if (open.length > 1) this.#watch(open);
    else if (open.length === 1) this.#assign(open[0]!, undefined);
    else this.#isRefuted = true;
  }

  /** Whether there is a solution in which the assumptions hold. What it learns serves later calls too. */
  *solve(assumptions: readonly Bit[] = []): Work<boolean> {
    const pace = new Pace(2000);
    this.#undoTo(0);
    for (let conflicts = 0, restart = 100; !this.#isRefuted;) {
      const before = this.#propagated;
      const conflict = this.#propagate();
      if (pace.due(1 + this.#propagated - before)) yield;
      if (conflict) {
        if (this.#decisions.length === 0) this.#isRefuted = true;
        else this.#learn(conflict);
        if (++conflicts < restart) continue;
        restart += 100 + restart / 4;
        this.#undoTo(0);
        this.#forget(restart);
        continue;
      }
      const bit = assumptions[this.#decisions.length] ?? this.#choose();
      if (bit === undefined) return true;
      if (this.#isTrue[negate(bit)]) return false;
      this.meter.expanded++;
      this.#decisions.push(this.#trail.length);
      if (!this.#isTrue[bit]) this.#assign(bit, undefined);
    }
    return false;
  }

  #watch(clause: Clause): void {
    this.meter.claim(BYTES_PER_CLAUSE + 8 * clause.length);
    this.#watches[clause[0]!]!.push(clause);
    this.#watches[clause[1]!]!.push(clause);
  }

  #assign(bit: Bit, reason: Clause | undefined): void {
    this.#isTrue[bit] = true;
    this.#levels[bit >> 1] = this.#decisions.length;
    this.#reasons[bit >> 1] = reason;
    this.#trail.push(bit);
  }

  #undoTo(level: number): void {
    if (this.#decisions.length <= level) return;
    for (const bit of this.#trail.splice(this.#decisions[level]!)) {
      this.#isTrue[bit] = false;
      this.#lastValues[bit >> 1] = bit;
      this.#order.add(bit >> 1);
    }
    this.#decisions.length = level;
    this.#propagated = this.#trail.length;
  }

  #choose(): Bit | undefined {
    for (let variable = this.#order.take(); variable !== undefined; variable = this.#order.take())
      if (!this.#isTrue[2 * variable] && !this.#isTrue[2 * variable + 1]) return this.#lastValues[variable];
    return undefined;
  }

  /** Returns a clause that has become false, if one has. */
  #propagate(): Clause | undefined {
    const isTrue = this.#isTrue;
    let conflict: Clause | undefined;
    while (!conflict && this.#propagated < this.#trail.length) {
      const falsified = negate(this.#trail[this.#propagated++]!);
      const watching = this.#watches[falsified]!;
      let kept = 0;
      for (const clause of watching) {
        // A forgotten clause is empty.
        if (clause.length === 0) continue;
        const other = clause[0] === falsified ? clause[1]! : clause[0]!;
        if (!conflict && !isTrue[other]) {
          let index = 2;
          while (index < clause.length && isTrue[negate(clause[index]!)]) index++;
          clause[0] = other;
          clause[1] = clause[index] ?? falsified;
          if (index < clause.length) {
            clause[index] = falsified;
            this.#watches[clause[1]]!.push(clause);
            continue;
          }
          if (isTrue[negate(other)]) conflict = clause;
          else this.#assign(other, clause);
        }
        watching[kept++] = clause;
      }
      watching.length = kept;
    }
    return conflict;
  }

  /** Resolves a conflict back to its first unique implication point, and jumps to where that is implied. */
  #learn(conflict: Clause): void {
    const levelOf = (bit: Bit) => this.#levels[bit >> 1]!;
    const seen = new Set<number>();
    const earlier: Bit[] = [];
    let [clause, open, index] = [conflict, 0, this.#trail.length];
    do {
      for (const bit of clause) {
        if (levelOf(bit) === 0 || seen.size === seen.add(bit >> 1).size) continue;
        this.#order.bump(bit >> 1);
        if (levelOf(bit) === this.#decisions.length) open++;
        else earlier.push(bit);
      }
      while (!seen.has(this.#trail[--index]! >> 1));
      clause = this.#reasons[this.#trail[index]! >> 1]!;
    } while (--open > 0);
    const isImplied = (bit: Bit) =>
      this.#reasons[bit >> 1]?.every((other) => seen.has(other >> 1) || levelOf(other) === 0);
    const learnt = [
      negate(this.#trail[index]!),
      ...earlier.filter((bit) => !isImplied(bit)).sort((a, b) => levelOf(b) - levelOf(a)),
    ];
    this.#undoTo(learnt.length > 1 ? levelOf(learnt[1]!) : 0);
    if (learnt.length > 1) {
      this.#watch(learnt);
      this.#learnt.push(learnt);
    }
    this.#assign(learnt[0]!, learnt);
    this.#order.decay();
  }

  /** Keeps the shortest learnt clauses. Nothing is decided at this point, so none of them is needed as a reason. */
  #forget(allowance: number): void {
    const most = 2000 + Math.floor(allowance / 4);
    for (const clause of this.#learnt.sort((a, b) => a.length - b.length).splice(most)) {
      this.meter.release(BYTES_PER_CLAUSE + 8 * clause.length);
      clause.length = 0;
    }
  }
}

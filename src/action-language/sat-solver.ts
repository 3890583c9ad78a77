/*
 * Propositional satisfiability by conflict-driven clause learning (Marques-Silva and Sakallah, 1999), with two watched
 * literals and decaying activities (Moskewicz and others, 2001). The package's constraint solver does not learn, and
 * would go through the start states one by one.
 *
 * The solver *decides* a literal, and *propagates*: a clause whose literals are all false but one implies that one. If
 * a clause becomes wholly false, that is a *conflict*. The solver then *learns* a clause that rules out its cause, and
 * undoes decisions until that clause implies a literal. The *level* of a literal is the number of decisions that had
 * been made when it became true, so what is true at level 0 holds in every solution.
 */

import type { Meter } from "../search/meter.js";
import { Pace, type Work } from "../support/work.js";
import { ActivityHeap } from "./activity-heap.js";

/** A variable or its negation: twice the variable's number, plus one if it is negated. */
export type SatLiteral = number;

/** The literal that is true exactly if this one is false. */
export function negate(literal: SatLiteral): SatLiteral {
  return literal ^ 1;
}

function variableOf(literal: SatLiteral): number {
  return literal >> 1;
}

function positiveLiteralOf(variable: number): SatLiteral {
  return 2 * variable;
}

/**
 * Literals of which one must be true. The first two are *watched*: the clause is looked at only when one of them
 * becomes false. While the clause is the reason for a literal, that literal is its first. A forgotten clause is empty.
 */
type SatClause = SatLiteral[];

const BYTES_PER_VARIABLE = 250;
const BYTES_PER_CLAUSE = 80;
const BYTES_PER_LITERAL = 8;
/** The fewest conflicts between two restarts. The gap grows from there. */
const RESTART_GAP = 100;
/** At least so many learnt clauses survive a restart. */
const MIN_LEARNT_CLAUSES = 2000;

function bytesOf(clause: SatClause): number {
  return BYTES_PER_CLAUSE + BYTES_PER_LITERAL * clause.length;
}

/** An incremental solver: clauses can be added between calls of `solve`, and what one call learns serves the next. */
export class SatSolver {
  /** By literal. A variable is unassigned if neither of its literals is true. */
  readonly #isTrue: boolean[] = [];
  /** By literal, the clauses that watch it. */
  readonly #watchers: SatClause[][] = [];
  /** By variable, the level at which it was assigned. */
  readonly #levels: number[] = [];
  /** By variable, the clause that implied its value. A decision has none. */
  readonly #reasons: (SatClause | undefined)[] = [];
  /** By variable, the literal to try first. That is the one which was last true. */
  readonly #preferred: SatLiteral[] = [];
  readonly #decisionOrder = new ActivityHeap();
  /** The true literals, in the order in which they were assigned. */
  readonly #trail: SatLiteral[] = [];
  /** For each decision, where it is on the trail. The length is the current level. */
  readonly #decisionPositions: number[] = [];
  /** So many literals of the trail have been propagated. */
  #propagatedCount = 0;
  readonly #learntClauses: SatClause[] = [];
  /** Whether the clauses have no solution, under any assumptions. */
  #isRefuted = false;

  constructor(private readonly meter: Meter) {}

  /** Adds a variable, and returns its positive literal. */
  newVariable(): SatLiteral {
    this.meter.claim(BYTES_PER_VARIABLE);
    const variable = this.#levels.length;
    const literal = positiveLiteralOf(variable);
    this.#isTrue.push(false, false);
    this.#watchers.push([], []);
    this.#levels.push(0);
    this.#reasons.push(undefined);
    this.#preferred.push(negate(literal));
    this.#decisionOrder.add(variable);
    return literal;
  }

  /** Whether a literal is true in the solution that was just found. Any change to the solver discards that solution. */
  isTrue(literal: SatLiteral): boolean {
    return this.#isTrue[literal]!;
  }

  /** Makes this the value to try first for its variable. */
  prefer(literal: SatLiteral): void {
    this.#backtrackTo(0);
    this.#preferred[variableOf(literal)] = literal;
  }

  /** Requires one of the literals to be true. They must be of different variables. */
  addClause(literals: readonly SatLiteral[]): void {
    this.#backtrackTo(0);
    if (literals.some((literal) => this.#isTrue[literal])) return;

    const unassigned = literals.filter((literal) => !this.#isTrue[negate(literal)]);
    if (unassigned.length > 1) this.#watch(unassigned);
    else if (unassigned.length === 1) this.#assign(unassigned[0]!, undefined);
    else this.#isRefuted = true;
  }

  /** Whether there is a solution in which the assumptions are true. */
  *solve(assumptions: readonly SatLiteral[] = []): Work<boolean> {
    const pace = new Pace(2000);
    let conflictCount = 0;
    let nextRestart = RESTART_GAP;

    this.#backtrackTo(0);
    while (!this.#isRefuted) {
      const propagatedBefore = this.#propagatedCount;
      const conflict = this.#propagate();
      if (pace.due(1 + this.#propagatedCount - propagatedBefore)) yield;

      if (conflict) {
        if (this.#level === 0) this.#isRefuted = true;
        else this.#learnFrom(conflict);

        conflictCount++;
        if (conflictCount >= nextRestart) {
          nextRestart += RESTART_GAP + nextRestart / 4;
          this.#restart(MIN_LEARNT_CLAUSES + Math.floor(nextRestart / 4));
        }
        continue;
      }

      // The assumptions are the first decisions, one to a level.
      const literal = assumptions[this.#level] ?? this.#chooseLiteral();
      if (literal === undefined) return true;
      const isFalseAssumption = this.#isTrue[negate(literal)];
      if (isFalseAssumption) return false;
      this.#decide(literal);
    }
    return false;
  }

  get #level(): number {
    return this.#decisionPositions.length;
  }

  #levelOf(literal: SatLiteral): number {
    return this.#levels[variableOf(literal)]!;
  }

  #watch(clause: SatClause): void {
    this.meter.claim(bytesOf(clause));
    this.#watchers[clause[0]!]!.push(clause);
    this.#watchers[clause[1]!]!.push(clause);
  }

  /** Opens a new level. It stays empty for an assumption that is true already. */
  #decide(literal: SatLiteral): void {
    this.meter.expanded++;
    this.#decisionPositions.push(this.#trail.length);
    if (!this.#isTrue[literal]) this.#assign(literal, undefined);
  }

  #assign(literal: SatLiteral, reason: SatClause | undefined): void {
    const variable = variableOf(literal);
    this.#isTrue[literal] = true;
    this.#levels[variable] = this.#level;
    this.#reasons[variable] = reason;
    this.#trail.push(literal);
  }

  /** Undoes every assignment above a level. */
  #backtrackTo(level: number): void {
    if (this.#level <= level) return;

    const undone = this.#trail.splice(this.#decisionPositions[level]!);
    for (const literal of undone) {
      const variable = variableOf(literal);
      this.#isTrue[literal] = false;
      this.#preferred[variable] = literal;
      this.#decisionOrder.add(variable);
    }
    this.#decisionPositions.length = level;
    this.#propagatedCount = this.#trail.length;
  }

  /** The preferred literal of the most active variable that is unassigned, if any is. */
  #chooseLiteral(): SatLiteral | undefined {
    for (;;) {
      const variable = this.#decisionOrder.take();
      if (variable === undefined) return undefined;

      const literal = this.#preferred[variable]!;
      const isAssigned = this.#isTrue[literal] || this.#isTrue[negate(literal)];
      if (!isAssigned) return literal;
    }
  }

  /** Assigns all that the trail implies. Returns a clause that has become false, if one has. */
  #propagate(): SatClause | undefined {
    while (this.#propagatedCount < this.#trail.length) {
      const falsified = negate(this.#trail[this.#propagatedCount]!);
      this.#propagatedCount++;
      const conflict = this.#visitWatchers(falsified);
      if (conflict) return conflict;
    }
    return undefined;
  }

  /**
   * Each clause that watches a literal which has become false watches another instead. If it has no other, it implies
   * its second watched literal, or is a conflict. The list is compacted in place, so it is gone through to its end.
   */
  #visitWatchers(falsified: SatLiteral): SatClause | undefined {
    const isTrue = this.#isTrue;
    const watchers = this.#watchers[falsified]!;
    let conflict: SatClause | undefined;
    let keptCount = 0;

    for (const clause of watchers) {
      const isForgotten = clause.length === 0;
      if (isForgotten) continue;

      const otherWatched = clause[0] === falsified ? clause[1]! : clause[0]!;
      if (!conflict && !isTrue[otherWatched]) {
        clause[0] = otherWatched;
        clause[1] = falsified;
        const hasMoved = this.#moveSecondWatch(clause);
        if (hasMoved) continue;

        if (isTrue[negate(otherWatched)]) conflict = clause;
        else this.#assign(otherWatched, clause);
      }
      watchers[keptCount] = clause;
      keptCount++;
    }
    watchers.length = keptCount;
    return conflict;
  }

  /** Swaps the second literal of a clause for an unwatched one that is not false, if there is one. */
  #moveSecondWatch(clause: SatClause): boolean {
    const isTrue = this.#isTrue;
    for (let index = 2; index < clause.length; index++) {
      const literal = clause[index]!;
      if (isTrue[negate(literal)]) continue;
      clause[index] = clause[1]!;
      clause[1] = literal;
      this.#watchers[literal]!.push(clause);
      return true;
    }
    return false;
  }

  /**
   * Learns a clause from a conflict, and jumps back to the earliest level at which that clause implies its first
   * literal.
   */
  #learnFrom(conflict: SatClause): void {
    const learnt = this.#analyse(conflict);
    if (learnt.length === 1) {
      this.#backtrackTo(0);
    } else {
      this.#backtrackTo(this.#levelOf(learnt[1]!));
      this.#watch(learnt);
      this.#learntClauses.push(learnt);
    }
    this.#assign(learnt[0]!, learnt);
    this.#decisionOrder.decay();
  }

  /**
   * Replaces the literals of the current level in a conflict by their reasons, latest first, until only one is left:
   * the first unique implication point. The result has that literal first, and then the others by falling level.
   */
  #analyse(conflict: SatClause): SatClause {
    const seenVariables = new Set<number>();
    const ofEarlierLevels: SatLiteral[] = [];
    let unresolvedCount = 0;
    let position = this.#trail.length;
    let clause = conflict;

    do {
      for (const literal of clause) {
        const variable = variableOf(literal);
        const level = this.#levels[variable]!;
        if (level === 0 || seenVariables.has(variable)) continue;
        seenVariables.add(variable);
        this.#decisionOrder.bump(variable);
        if (level === this.#level) unresolvedCount++;
        else ofEarlierLevels.push(literal);
      }

      position--;
      while (!seenVariables.has(variableOf(this.#trail[position]!))) position--;
      clause = this.#reasons[variableOf(this.#trail[position]!)]!;
      unresolvedCount--;
    } while (unresolvedCount > 0);

    const implicationPoint = this.#trail[position]!;
    const others = ofEarlierLevels.filter((literal) => !this.#isRedundant(literal, seenVariables));
    others.sort((first, second) => this.#levelOf(second) - this.#levelOf(first));
    return [negate(implicationPoint), ...others];
  }

  /** A learnt clause can do without a literal whose reason holds nothing that the analysis has not met. */
  #isRedundant(literal: SatLiteral, seenVariables: ReadonlySet<number>): boolean {
    const reason = this.#reasons[variableOf(literal)];
    if (!reason) return false;
    return reason.every((other) => seenVariables.has(variableOf(other)) || this.#levelOf(other) === 0);
  }

  /** Undoes all decisions, and keeps only the shortest learnt clauses. At level 0, no clause is needed as a reason. */
  #restart(keptCount: number): void {
    this.#backtrackTo(0);
    this.#learntClauses.sort((first, second) => first.length - second.length);
    for (const clause of this.#learntClauses.splice(keptCount)) {
      this.meter.release(bytesOf(clause));
      // Each list of watchers drops the clause when it is next visited.
      clause.length = 0;
    }
  }
}

import type { Term } from "../../terms/term.js";
import { StructureTerm, groundKey } from "./cells.js";
import type { CompiledPredicate } from "./compiled-clauses.js";
import type { ConsistencyCheck } from "./consistency-check.js";
import type { Findings } from "./derivation.js";
import { callbackGoal, equationGoal, sideEffectGoal, type GoalList, type GoalNode } from "./goal-list.js";
import { HeadIndex } from "./head-index.js";
import type { ProofBranch } from "./proof-branch.js";
import type { ProofQuery } from "./query.js";

/** What the rule needs of its derivation, besides the branch. */
export interface AbductionRuleOptions {
  readonly query: ProofQuery;
  /** If there are any, the only atoms that may be assumed of the predicates that count towards the quota. */
  readonly allowedAtoms: readonly Term[];
  readonly findings: Findings;
  readonly consistencyCheck: ConsistencyCheck;
}

/**
 * Proves an abducible atom (the EVE paper, 4.4): either it is one of the hypotheses so far, or it differs from all of
 * them and is a new one. This is called factoring. With the hypothesis `broken(a)`, the goal `broken(X)` has the
 * alternatives `X = a`, and `X \= a` with the new hypothesis `broken(X)`. Reuse comes first, so that small answers do.
 */
export class AbductionRule {
  readonly #allowed: HeadIndex<{ readonly head: readonly [atom: Term] }> | undefined;

  constructor(
    private readonly branch: ProofBranch,
    private readonly options: AbductionRuleOptions,
  ) {
    if (options.allowedAtoms.length === 0) return;
    this.#allowed = new HeadIndex();
    for (const atom of options.allowedAtoms) this.#allowed.add({ head: [atom] });
  }

  /** Leaves a choice among the ways to make an atom true, each followed by `next`, and takes the first. */
  abduce(predicate: CompiledPredicate, args: readonly Term[], next: GoalList): boolean {
    const { branch } = this;
    const { store } = branch;
    const atom = new StructureTerm(predicate.name, args);

    const candidates = branch.hypotheses.candidates(predicate, args);
    branch.steps += candidates.length;
    const unifiable = candidates
      .map(({ head }) => new StructureTerm(predicate.name, head as Term[]))
      .filter((hypothesis) => store.unifiable(hypothesis, atom));
    if (unifiable.some((hypothesis) => store.identical(hypothesis, atom))) return true;

    const reuses = unifiable.map((hypothesis) => this.#reuseGoal(atom, hypothesis, next));
    const assumption = callbackGoal(() => this.#assume(predicate, atom, unifiable), next);
    return branch.choose([...reuses, ...this.#allowedWaysTo(assumption, predicate, atom)]);
  }

  #reuseGoal(atom: StructureTerm, hypothesis: StructureTerm, next: GoalList): GoalNode {
    const unification = equationGoal(atom, hypothesis, next);
    return sideEffectGoal(() => this.branch.premises.noteReuse(hypothesis), unification);
  }

  /** An assumption as it is, or if only some atoms are allowed, once after unifying its atom with each of those. */
  #allowedWaysTo(assumption: GoalNode, predicate: CompiledPredicate, atom: StructureTerm): GoalNode[] {
    if (!this.#allowed || !this.#countsTowardsQuota(predicate)) return [assumption];
    return this.#allowed.candidates([atom]).map(({ head: [allowed] }) => equationGoal(atom, allowed, assumption));
  }

  /** Makes an atom a new hypothesis, which differs from the `others`. */
  #assume(predicate: CompiledPredicate, atom: StructureTerm, others: readonly StructureTerm[]): boolean {
    const { branch } = this;
    const { premises, hypotheses } = branch;
    const { query, findings, consistencyCheck } = this.options;
    if (this.#isQuotaUsedUp(predicate)) {
      findings.overQuota = true;
      return false;
    }

    const key = groundKey(atom);
    premises.markKnown(key);
    premises.add(key);
    if (key !== undefined && query.isRedundant?.(key, premises.known, hypotheses.atoms.length + 1)) return false;

    branch.size += 2 + atom.args.length;
    consistencyCheck.request();
    if (!branch.chargeStep()) return false;

    const equalities = others.map((other) => equationGoal(atom, other));
    const triggeredDenials = hypotheses.assume(predicate, atom);
    branch.deny([...equalities, ...triggeredDenials]);
    return true;
  }

  #countsTowardsQuota(predicate: CompiledPredicate): boolean {
    const counted = this.options.query.quota?.predicate;
    return counted === undefined || counted === predicate;
  }

  #isQuotaUsedUp(predicate: CompiledPredicate): boolean {
    const { quota } = this.options.query;
    if (!quota || !this.#countsTowardsQuota(predicate)) return false;
    const { hypotheses } = this.branch;
    const count = quota.predicate ? hypotheses.countOf(predicate) : hypotheses.atoms.length;
    return count >= quota.most;
  }
}

import type { Condition, Quantifier } from "../../model/conditions.js";
import type { Rule } from "../../model/derived.js";
import { MEMBERSHIP, isValueList, type Domain } from "../../model/domain.js";
import type { Effect } from "../../model/effects.js";
import { writtenConditionsOf } from "../../model/schema.js";
import { expectConditions } from "../../model/well-formed.js";
import { statesOf, type ActionType } from "../../objects/create.js";
import type { EventState } from "../../objects/event-type.js";
import { EveError, describeValue, expectList, quote } from "../../support/errors.js";
import { termsOf } from "../../terms/constraints.js";
import { keyOf, type TermKey } from "../../terms/format.js";
import { isFact, isGround, partsOf, type Fact, type Term } from "../../terms/term.js";

/** A task in the library's own terms: what {@link readTask} returns, or any that is written in TypeScript. */
export interface TaskDescription {
  /** The action types, as classes or objects. */
  readonly actions: readonly ActionType[];
  /** What holds at the start. */
  readonly facts: readonly Fact[];
  /** What must hold at the end. */
  readonly goals: readonly Condition[];
}

/** The most values of a range that are made objects. */
export const MAX_RANGE_SIZE = 10_000;

/** All that a task mentions, found without judging whether it can be written. */
export class Inventory {
  readonly types: readonly EventState[];
  readonly facts: readonly Fact[];
  readonly goals: readonly Condition[];
  /** Every ground term, those inside others included. */
  readonly values = new Map<TermKey, Term>();
  /** The domains of roles and of quantified variables, each with its first use, for messages. */
  readonly domains = new Map<Domain, { owner: string; subject: string }>();
  readonly rules = new Set<Rule>();
  /** The facts in conditions, effects and rules. */
  readonly patterns: Fact[] = [];
  /** The action, the rule or the goals that are being gone through. */
  #owner = "";

  constructor(task: Partial<TaskDescription>, where: string) {
    if (typeof task !== "object" || task === null || Array.isArray(task))
      throw new EveError("invalid-argument", `${where} needs { actions, facts, goals }, not ${describeValue(task)}.`);
    this.types = statesOf(task.actions!, where);
    this.facts = expectList(task.facts ?? [], `The facts given to ${where}`);
    this.goals = expectConditions(task.goals ?? [], `The goals given to ${where}`);
    for (const fact of this.facts) {
      if (!isFact(fact) || !isGround(fact)) {
        const found = isFact(fact) ? String(fact) : describeValue(fact);
        throw new EveError("invalid-argument", `The facts given to ${where} must be ground facts, not ${found}.`);
      }
      this.#addTerms(fact.name === MEMBERSHIP ? fact.args.slice(0, 1) : fact.args);
    }
    for (const { schema, values } of this.types) {
      this.#owner = `the action ${quote(schema.name)}`;
      schema.roles.forEach(({ name, domain }, index) => {
        if (values[index] !== undefined) this.#addTerms([values[index]]);
        // A bound role is known to lie in its list or range, but whether it is of its type depends on the facts.
        if (domain && (values[index] === undefined || isObjectDomain(domain)))
          this.#addDomain(domain, `the role ${quote(name)}`);
      });
      for (const node of [...writtenConditionsOf(schema), ...schema.written.effects]) this.#addNode(node);
    }
    this.#owner = "the goals";
    for (const goal of this.goals) this.#addNode(goal);
    for (const rule of this.rules) {
      this.#owner = `the rule ${quote(rule.name)}`;
      this.#addQuantifiers(rule.parameters);
      this.#addNode(rule.body);
    }
    if (this.patterns.some(({ name }) => name === MEMBERSHIP))
      for (const fact of this.facts) if (fact.name === MEMBERSHIP) this.#addTerms(fact.args);
  }

  #addTerms(terms: readonly Term[]): void {
    for (const term of terms) {
      if (isGround(term)) this.values.set(keyOf(term), term);
      this.#addTerms(partsOf(term));
    }
  }

  #addQuantifiers(quantifiers: readonly Quantifier[]): void {
    for (const { variable, domain } of quantifiers) this.#addDomain(domain, `the variable ${quote(variable.name)}`);
  }

  #addDomain(domain: Domain, subject: string): void {
    if (this.domains.has(domain)) return;
    this.domains.set(domain, { owner: this.#owner, subject });
    if (isValueList(domain)) this.#addTerms(domain);
    else if (domain.kind === "range" && domain.max - domain.min < MAX_RANGE_SIZE)
      for (let value = domain.min; value <= domain.max; value++) this.values.set(value, value);
  }

  #addNode(node: Condition | Effect): void {
    if (node.kind === "fact" || node.kind === "derived") {
      const fact = node.kind === "fact" ? node : node.fact;
      if (node.kind === "derived") this.rules.add(node.rule);
      this.patterns.push(fact);
      this.#addTerms(fact.args);
    } else if (node.kind === "comparison" || node.kind === "predicate") this.#addTerms(termsOf(node));
    else if (node.kind === "not") this.#addNode(node.operand);
    else if (node.kind === "when") for (const part of [node.condition, node.effect]) this.#addNode(part);
    else if (node.kind === "and" || node.kind === "or") for (const part of node.parts) this.#addNode(part);
    else {
      this.#addQuantifiers(node.quantifiers);
      this.#addNode(node.body);
    }
  }
}

export function isObjectDomain(domain: Domain): boolean {
  return !isValueList(domain) && domain.kind !== "range";
}

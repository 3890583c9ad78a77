import { countArguments } from "../terms/construct.js";
import { EveError, expectList, printable, quote } from "../support/errors.js";
import { expectNode } from "../terms/node.js";
import { suggest } from "../support/suggest.js";
import type { Fact, Var } from "../terms/term.js";
import type { Condition, Effect, Literal } from "./conditions.js";
import { MEMBERSHIP } from "./domain.js";
import type { Role } from "./schema.js";

function misplaced(node: unknown, where: string, remedy: string): EveError {
  return new EveError("invalid-definition", `${where} cannot hold ${String(node)}. ${remedy}`);
}

/** Checks a caller's list of conditions. */
export function expectConditions(conditions: readonly Condition[], where: string): readonly Condition[] {
  const check = (node: Condition | Effect): void => {
    if (node.kind === "when") throw misplaced(node, where, "when() makes an effect. In a condition, use imply().");
    if (node.kind === "not") check(node.operand);
    else if ("parts" in node) node.parts.forEach(check);
    else if ("body" in node) check(node.body);
  };
  for (const condition of expectList(conditions, where)) check(expectNode(condition, where));
  return conditions;
}

/** Checks a caller's list of effects. */
export function expectEffects(effects: readonly Effect[], where: string): readonly Effect[] {
  const check = (node: Condition | Effect): void => {
    if (node.kind === "and") return node.parts.forEach(check);
    if (node.kind === "forall") return check(node.body);
    if (node.kind === "when") {
      expectConditions([node.condition], where);
      return check(node.effect);
    }
    const fact = node.kind === "not" ? node.operand : node;
    if (fact.kind === "derived") throw misplaced(node, where, "A derived fact changes only with what it rests on.");
    if (fact.kind !== "fact")
      throw misplaced(node, where, "An effect is a fact, not(fact), when(), forall() or and() of effects.");
    if (fact.name === MEMBERSHIP) throw misplaced(node, where, "An action cannot change the type of an object.");
  };
  for (const effect of expectList(effects, where)) check(expectNode(effect, where));
  return effects;
}

/** Checks a caller's list of during-conditions. */
export function expectLiterals(literals: readonly Literal[], where: string): readonly Literal[] {
  for (const literal of expectList(literals, where)) {
    const node = expectNode<Condition>(literal, where);
    if ((node.kind === "not" ? node.operand : node).kind !== "fact")
      throw misplaced(node, where, "Each is a fact or not(fact).");
  }
  return literals;
}

export function unknownRole(name: string, roles: readonly Role[], owner: string, remedy = ""): EveError {
  const hint = suggest(
    name,
    roles.map((role) => role.name),
  );
  return new EveError("unknown-role", `${quote(owner)} has no role ${quote(name)}. ${hint}${remedy && ` ${remedy}`}`);
}

/** Checks that each variable is a role. */
export function expectRoles(variables: Iterable<Var>, roles: readonly Role[], owner: string): void {
  for (const { id, name } of variables)
    if (!roles.some((role) => role.name === id))
      throw unknownRole(name, roles, owner, "Declare a role before its use.");
}

/** Notices when a predicate is used with two different numbers of arguments. */
export class Arities {
  readonly #first = new Map<string, { fact: Fact; where: string }>();

  /** One use of each predicate. */
  get samples(): Fact[] {
    return [...this.#first.values()].map((use) => use.fact);
  }

  note(fact: Fact, where: string): void {
    const first = this.#first.get(fact.name);
    if (!first) this.#first.set(fact.name, { fact, where });
    else if (first.fact.args.length !== fact.args.length) {
      const use = (it: Fact, place: string) => `${countArguments(it.args.length)} in ${place} (${String(it)})`;
      const uses = `${use(first.fact, first.where)}, but ${use(fact, where)}`;
      throw new EveError("wrong-arity", `${printable(fact.name)} has ${uses}. Give it the same number everywhere.`);
    }
  }
}

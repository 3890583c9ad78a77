import type { Condition, Quantifier } from "../../model/conditions.js";
import type { Rule } from "../../model/derived.js";
import { isValueList, typeNames, type Domain } from "../../model/domain.js";
import { isArithmetic, type Operand } from "../../terms/constraints.js";
import { evevar, substitute } from "../../terms/construct.js";
import { termToJson, type Json } from "../../terms/encode.js";
import type { Term, Var, VariableId } from "../../terms/term.js";

/**
 * Goals as JSON, with the rules of their derived facts, or `undefined` if they hold a JavaScript predicate. A fact is
 * stored as a term, and any other condition as a list that starts with its operator.
 */
export function writeGoals(goals: readonly Condition[]): Json | undefined {
  const rules = new Set<Rule>();
  const names = new Map<VariableId, Var>();
  let storable = true;

  /** Variables that differ only by identity get a number after their name. */
  const named = (variable: Var): Var => {
    if (typeof variable.id === "string") return variable;
    if (!names.has(variable.id))
      names.set(variable.id, evevar(`${variable.name.replace(/#\d+$/, "")}#${names.size + 1}`));
    return names.get(variable.id)!;
  };
  const term = (value: Term) => termToJson(substitute(value, named));
  const operand = (value: Operand): Json =>
    isArithmetic(value) ? [value.operator, operand(value.left), operand(value.right)] : ["term", term(value)];
  const scope = (quantifiers: readonly Quantifier[]) =>
    quantifiers.map(({ variable, domain }) => [named(variable).name, writeDomain(domain)]);
  const condition = (node: Condition): Json => {
    if (node.kind === "fact") return term(node);
    if (node.kind === "not") return ["not", condition(node.operand)];
    if (node.kind === "comparison") return [node.operator, operand(node.left), operand(node.right)];
    if (node.kind === "derived") return rules.add(node.rule) && ["derived", term(node.fact)];
    if (node.kind === "predicate") return (storable = false);
    if (node.kind === "and" || node.kind === "or") return [node.kind, ...node.parts.map(condition)];
    return [node.kind, scope(node.quantifiers), condition(node.body)];
  };

  const conditions = goals.map(condition);
  const written: Json[] = [];
  for (const rule of rules)
    written.push({ name: rule.name, parameters: scope(rule.parameters), body: condition(rule.body) });
  return storable ? { conditions, ...(written.length > 0 && { rules: written }) } : undefined;
}

function writeDomain(domain: Domain): Json {
  if (isValueList(domain)) return ["values", ...domain.map(termToJson)];
  return domain.kind === "range" ? ["range", domain.min, domain.max] : ["types", ...typeNames(domain)];
}

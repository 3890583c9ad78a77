import { Goals } from "../../calculus/goals.js";
import type { Condition } from "../../model/conditions.js";
import type { Rule } from "../../model/derived.js";
import { asWritten } from "../../model/normal-form.js";
import { conjuncts } from "../../model/traverse.js";
import { expectList, expectName, quote } from "../../support/errors.js";
import { expectOptions } from "../../support/suggest.js";
import type { Term } from "../../terms/term.js";
import { Formulas, conjunction, declaredBy } from "./formulas.js";
import { Inventory, type TaskDescription } from "./inventory.js";
import { spell } from "./names.js";
import { list } from "./symbols.js";
import { Translation } from "./translation.js";
import { writeAction } from "./write-action.js";

/** The options of {@link writeTask}. */
export interface WriteTaskOptions {
  /** The name of the domain. The default is `eve-domain`. */
  readonly domainName?: string;
  /** The name of the problem. The default is `eve-problem`. */
  readonly problemName?: string;
}

/** The two files of a PDDL task. */
export interface PddlText {
  /** The text of the domain file. */
  readonly domain: string;
  /** The text of the problem file. */
  readonly problem: string;
}

/**
 * Writes a task as PDDL that has the same plans at the same costs. Constraints and costs that are computed become
 * tables in the problem. A part that cannot be written throws an `EveError` with the code `"unsupported"` that names it.
 *
 * @example
 * ```ts
 * const { domain, problem } = writeTask({ actions: [Pickup, Stack], facts, goals }, { domainName: "blocks" });
 * ```
 */
export function writeTask(task: TaskDescription, options: WriteTaskOptions = {}): PddlText {
  expectOptions(options, ["domainName", "problemName"], "writeTask");
  const domainName = spell(expectName(options.domainName ?? "eve-domain", "The domainName"), "domain");
  const problemName = spell(expectName(options.problemName ?? "eve-problem", "The problemName"), "problem");
  const inventory = new Inventory(task, "writeTask");
  for (const part of ["facts", "goals"] as const) expectList<unknown>(task[part], `The ${part} given to writeTask`);
  const translation = new Translation(inventory);
  const { symbols, typing, names } = translation;

  const actions = inventory.types.map((type, index) => writeAction(type, names.actions[index]!, translation));
  const rules = [...inventory.rules].map((rule) => writeRule(rule, translation));
  const constants = [...symbols.objects];
  const goal = writeGoals(inventory.goals, translation);
  const hasCosts = !actions.every((action) => action.costsOne);
  const init = writeInit(translation, hasCosts);
  for (const member of translation.members) symbols.object(member);

  const isTyped = typing.parents.size > 0;
  if (isTyped) symbols.requirements.add(":typing");
  if (hasCosts) symbols.requirements.add(":action-costs");
  const objects = (entries: readonly [string, Term][]) =>
    entries.map(([name, value]) => (isTyped ? `${name} - ${typing.typeOf(value)}` : name));
  const functions = signatures(new Map([["total-cost", 0], ...symbols.functions])).map((text) => `${text} - number`);
  return {
    domain: definition(`domain ${domainName}`, [
      list(":requirements", ...symbols.requirements),
      ...section(
        ":types",
        [...typing.parents].map(([type, parent]) => `${type} - ${parent}`),
      ),
      ...section(":constants", objects(constants)),
      ...section(":predicates", signatures(symbols.predicates)),
      ...section(":functions", hasCosts ? functions : []),
      ...rules,
      ...actions.map((action) => action.text(hasCosts)),
    ]),
    problem: definition(`problem ${problemName}`, [
      list(":domain", domainName),
      ...section(":objects", objects([...symbols.objects].slice(constants.length))),
      section(":init", init)[0] ?? "(:init)",
      list(":goal", goal),
      ...(hasCosts ? ["(:metric minimize (total-cost))"] : []),
    ]),
  };
}

function writeRule({ name, parameters, body }: Rule, translation: Translation): string {
  const { symbols } = translation;
  symbols.requirements.add(":derived-predicates");
  const predicate = symbols.predicate(name, parameters.length);
  const formulas = new Formulas(translation, `the rule ${quote(name)}`, predicate);
  const { typed, guards } = formulas.declare(declaredBy(parameters), "variable");
  const parts = [...guards, ...conjuncts([body]).map((part) => formulas.condition(part))];
  return `(:derived ${list(predicate, ...typed)}\n    ${conjunction(parts, "\n      ")})`;
}

/** The free variables of goals ask for any values that fit, which is what `exists` says. */
function writeGoals(conditions: readonly Condition[], translation: Translation): string {
  const goals = new Goals(conditions);
  const { variables } = goals;
  const closed = goals.closed.map(asWritten);
  const open = goals.open.map(asWritten);
  const formulas = new Formulas(translation, "the goals", "goal", open, translation.flow.under(open));
  const parts = closed.map((condition) => formulas.condition(condition));
  if (open.length > 0)
    parts.push(
      formulas.quantified(
        "exists",
        variables.map(({ id, name }) => ({ id, name })),
        open,
      ),
    );
  return conjunction(parts, "\n    ");
}

function writeInit(translation: Translation, hasCosts: boolean): string[] {
  const formulas = new Formulas(translation, "the facts", "fact");
  return [
    ...translation.facts.map((fact) => formulas.fact(fact)),
    ...translation.symbols.tables.map((write) => write()),
    ...(hasCosts ? ["(= (total-cost) 0)"] : []),
  ];
}

function signatures(arities: ReadonlyMap<string, number>): string[] {
  return [...arities].map(([name, arity]) =>
    list(name, ...Array.from({ length: arity }, (_, index) => `?x${index + 1}`)),
  );
}

/** Some planners refuse an empty section, so there is none without entries. */
function section(keyword: string, entries: readonly string[]): string[] {
  return entries.length === 0 ? [] : [`(${keyword}\n    ${entries.join("\n    ")})`];
}

function definition(title: string, sections: readonly string[]): string {
  return `(define (${title})\n  ${sections.join("\n  ")})\n`;
}

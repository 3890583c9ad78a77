import type { Condition } from "../../model/conditions.js";
import { derivedFact, type DerivedFact } from "../../model/derived.js";
import type { Run } from "../../model/run.js";
import type { UrAction } from "../../objects/ur-action.js";
import { EveError, describeValue, quote } from "../../support/errors.js";
import { toSource, type TextInput } from "../../support/input.js";
import { isPlainObject } from "../../support/plain-object.js";
import { mistake, positioned } from "../../support/source.js";
import { expectOptions, suggest } from "../../support/suggest.js";
import type { SourceWarning, Warnings } from "../../support/warnings.js";
import { compound } from "../../terms/construct.js";
import type { Fact } from "../../terms/term.js";
import { fold } from "../syntax/characters.js";
import { expectWord, operands } from "../syntax/expression.js";
import { buildAction, readActions, type ActionDraft } from "./actions.js";
import { readConjuncts } from "./conditions.js";
import { CostTables } from "./cost-tables.js";
import { expectCostMetric } from "./costs.js";
import { Declarations } from "./declarations.js";
import { findDefinitions, type Definition } from "./definition.js";
import { readInit } from "./init.js";
import { readRules } from "./rules.js";
import { Scope } from "./scope.js";

/** A PDDL task as ordinary actions, facts and goals. All names are in lower case. */
export interface PddlTask {
  /** The name of the domain. */
  readonly domainName: string;
  /** The name of the problem. */
  readonly problemName: string;
  /** One type for each action. Its roles are the parameters, in order and without the `?`. */
  readonly actions: UrAction[];
  /** The start, with the `isA` facts that give the objects their types. */
  readonly facts: Fact[];
  /** The conjuncts of the goal. */
  readonly goals: Condition[];
  /** A fact of each derived predicate, with variables as its arguments. */
  readonly derived: DerivedFact[];
  /** What was read although it may hide a slip. */
  readonly warnings: SourceWarning[];
}

/** The options of {@link readTask}. */
export interface ReadTaskOptions<Context = unknown> {
  /** What the actions do when they run, by name in any letter case. The others do nothing. */
  readonly perform?: Readonly<Record<string, (run: Run<Context>) => unknown>>;
}

/**
 * Reads a classical PDDL task. A mistake in the text, or a part of PDDL that is not supported, throws a `SourceError`.
 *
 * @example
 * ```ts
 * const { actions, facts, goals } = readTask(domainText, problemText, {
 *   perform: { "pick-up": ({ roles }) => console.log("picking up", roles.x) },
 * });
 * const eve = new Eve().setKnowledgeBase(new KnowledgeBase().add(facts)).setAllowedActionTypes(actions);
 * const result = await eve.synthesis(goals);
 * ```
 */
export function readTask<Context = unknown>(
  domain: TextInput,
  problem: TextInput,
  options: ReadTaskOptions<Context> = {},
): PddlTask {
  expectOptions(options, ["perform"], "readTask");
  const definitions = findDefinitions(toSource(domain, "domain"), toSource(problem, "problem"));
  const task = readDefinitions(definitions.domain, definitions.problem);
  if (options.perform !== undefined) attachExecutions(task.actions, options.perform);
  return task;
}

function readDefinitions(domain: Definition, problem: Definition): PddlTask {
  const declarations = new Declarations(domain, problem);
  const { warnings } = declarations;
  const [inDomain, inProblem] = [new Scope(declarations, "domain"), new Scope(declarations, "problem")];
  readRules(domain.all(":derived"), inDomain);
  const drafts = readActions(domain.all(":action"), inDomain);
  checkPairing(domain, problem, warnings);
  const tables = new CostTables(declarations.objects);
  const facts = readInit(problem.all(":init"), inProblem, tables);
  const goals = readGoals(problem, inProblem);
  const hasMetric = readMetric(problem, drafts, warnings);
  const actions = drafts.map((draft) => buildAction(draft, hasMetric ? tables : undefined));
  return {
    domainName: domain.name.text,
    problemName: problem.name.text,
    actions,
    facts: facts.concat(tables.guardFacts),
    goals,
    derived: [...declarations.rules.values()].map((rule) =>
      derivedFact(
        rule,
        compound(
          rule.name,
          rule.parameters.map(({ variable }) => variable),
        ),
      ),
    ),
    warnings: warnings.list,
  };
}

function checkPairing(domain: Definition, problem: Definition, warnings: Warnings): void {
  const section = problem.single(":domain");
  const named = section && expectWord(operands(section, ["a name"], "A name has no spaces.")[0], "a name");
  if (named && named.text !== domain.name.text)
    warnings.add(
      named,
      `The problem is for the domain ${quote(named.text)}, but was given ${quote(domain.name.text)}.`,
    );
  if (problem.all(":init").length === 0)
    warnings.add(problem.whole, "The problem has no :init, so every fact starts false.");
  for (const length of problem.all(":length")) warnings.add(length, ":length is only a hint, and has no effect.");
}

function readGoals(problem: Definition, scope: Scope): Condition[] {
  const section = problem.single(":goal");
  if (!section) throw mistake(problem.whole, "The problem has no goal. Add (:goal ...).");
  const [goal] = operands(section, ["one condition"]);
  return positioned(goal, () => readConjuncts(goal, scope));
}

/** Whether the actions cost what they add to `total-cost`. */
function readMetric(problem: Definition, drafts: readonly ActionDraft[], warnings: Warnings): boolean {
  const metric = problem.single(":metric");
  const hasCosts = drafts.some((draft) => draft.costs.length > 0);
  if (metric) expectCostMetric(metric);
  if (metric && !hasCosts) warnings.add(metric, "No action increases (total-cost), so every plan costs 0.");
  if (hasCosts && !metric)
    warnings.add(problem.whole, "The problem has no (:metric minimize (total-cost)), so every action costs 1.");
  return metric !== undefined;
}

function attachExecutions<Context>(
  actions: readonly UrAction[],
  executions: NonNullable<ReadTaskOptions<Context>["perform"]>,
): void {
  if (!isPlainObject(executions))
    throw new EveError(
      "invalid-argument",
      `perform must hold functions by action name, not ${describeValue(executions)}.`,
    );
  const byName = new Map(actions.map((action) => [action.getId(), action]));
  const attached = new Set<UrAction>();
  for (const [name, execution] of Object.entries(executions)) {
    const action = byName.get(fold(name));
    if (!action)
      throw new EveError(
        "unknown-action-type",
        `perform names ${quote(name)}, which is no action of the domain. ${suggest(name, byName.keys())}`,
      );
    if (attached.has(action))
      throw new EveError("duplicate", `perform names ${quote(action.getId())} twice. Keep one.`);
    if (typeof execution !== "function")
      throw new EveError(
        "invalid-argument",
        `perform needs a function for ${quote(name)}, not ${describeValue(execution)}.`,
      );
    attached.add(action.setExecution(execution));
  }
}

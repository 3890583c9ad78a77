import type { Condition } from "../../model/conditions.js";
import type { Effect } from "../../model/effects.js";
import { instantiate } from "../../objects/create.js";
import { NO_DEFINITION, type Definition } from "../../objects/definition.js";
import { typeOf } from "../../objects/event-type.js";
import { toRoles } from "../../objects/role.js";
import { UrAction } from "../../objects/ur-action.js";
import { quote } from "../../support/errors.js";
import { mistake, positioned } from "../../support/source.js";
import { suggest } from "../../support/suggest.js";
import { evevar } from "../../terms/construct.js";
import {
  describe,
  expectBrackets,
  expectNewName,
  itemAt,
  type Expression,
  type List,
  type Word,
} from "../syntax/expression.js";
import { readConjuncts } from "./conditions.js";
import type { CostTables } from "./cost-tables.js";
import type { CostTerm } from "./costs.js";
import { readEffects } from "./effects.js";
import type { Scope } from "./scope.js";
import type { DeclaredType } from "./type-hierarchy.js";
import { refuseUnsupported } from "./unsupported.js";

/** An action as the domain states it. What it costs is known only with the problem. */
export interface ActionDraft {
  readonly name: Word;
  readonly roleTypes: ReadonlyMap<string, DeclaredType>;
  readonly preconditions: readonly Condition[];
  readonly effects: readonly Effect[];
  readonly costs: readonly CostTerm[];
}

const FIELDS = [":parameters", ":precondition", ":effect"];

export function readActions(sections: readonly List[], scope: Scope): ActionDraft[] {
  const drafts = new Map<string, ActionDraft>();
  for (const section of sections) {
    const name = expectNewName(itemAt(section, 1, "the name of the action"), "the name of the action");
    const earlier = drafts.get(name.text)?.name;
    if (earlier) {
      const { line } = earlier.source.position(earlier.offset);
      throw mistake(name, `The action ${quote(name.text)} is defined on line ${line} already. Rename one of the two.`);
    }
    drafts.set(name.text, readAction(name, readFields(section), scope));
  }
  return [...drafts.values()];
}

function readFields(section: List): Map<string, Expression> {
  const fields = new Map<string, Expression>();
  for (let index = 2; index < section.items.length; index += 2) {
    const key = section.items[index]!;
    if (key.items) {
      const problem = `Expected one of ${FIELDS.join(", ")}, but found ${describe(key)}.`;
      throw mistake(key, `${problem} Join several conditions or effects with (and ...).`);
    }
    if (!FIELDS.includes(key.text)) {
      refuseUnsupported(key);
      throw mistake(key, `An action has no part ${quote(key.text)}. ${suggest(key.text, FIELDS)}`);
    }
    if (fields.has(key.text)) throw mistake(key, `The action has a second ${key.text}. Join the two.`);
    fields.set(
      key.text,
      expectBrackets(itemAt(section, index + 1, `the value of ${key.text}`), `the value of ${key.text}`),
    );
  }
  return fields;
}

function readAction(name: Word, fields: ReadonlyMap<string, Expression>, outer: Scope): ActionDraft {
  const parameters = outer.declarations.readParameters(fields.get(":parameters")?.items ?? []);
  const roleTypes = new Map(parameters.map(({ word, type }) => [word.text.slice(1), type]));
  const scope = outer.with(
    parameters,
    parameters.map(({ word }) => evevar(word.text.slice(1))),
  );
  const [precondition, effect] = [fields.get(":precondition"), fields.get(":effect")];
  return {
    name,
    roleTypes,
    preconditions: precondition ? positioned(precondition, () => readConjuncts(precondition, scope)) : [],
    ...(effect ? positioned(effect, () => readEffects(effect, scope)) : { effects: [], costs: [] }),
  };
}

/**
 * Gives what `EveCreate(UrAction)` and its definition methods would. Each of those checks the whole action again, so
 * the definition is made in one piece instead. Without `tables`, the problem has no metric and the action costs 1.
 */
export function buildAction(draft: ActionDraft, tables: CostTables | undefined): UrAction {
  const { name, roleTypes, preconditions, effects, costs } = draft;
  return positioned(name, () => {
    const definition: Definition = {
      ...NO_DEFINITION,
      id: name.text,
      roles: [...roleTypes].flatMap(([role, { domain }]) => toRoles({ [role]: { domain } })),
      preconditions: tables ? [...preconditions, ...tables.guardsOf(costs, roleTypes)] : preconditions,
      effects,
      ...(tables && { cost: tables.costOf(costs) }),
    };
    const schema = typeOf(UrAction, definition, undefined);
    return instantiate({ schema, values: schema.roles.map(() => undefined) }) as UrAction;
  });
}

import { MEMBERSHIP } from "../../model/domain.js";
import { compound } from "../../terms/construct.js";
import { quote } from "../../support/errors.js";
import type { Fact } from "../../terms/term.js";
import { mistake } from "../../support/source.js";
import { expectBrackets, operands, type Expression, type List } from "../syntax/expression.js";
import type { CostTables } from "./cost-tables.js";
import { isNumber, isTotalCost, readAmount, readFunctionCall } from "./costs.js";
import type { Scope } from "./scope.js";
import { unsupported } from "./unsupported.js";

/** The facts of the start, those of the objects' types first. The values of functions go to `tables`. */
export function readInit(sections: readonly List[], scope: Scope, tables: CostTables): Fact[] {
  const { objects, rules, warnings } = scope.declarations;
  const facts: Fact[] = [];
  const denied = new Map<string, List>();
  for (const { name, types } of objects.values())
    for (const type of types) facts.push(compound(MEMBERSHIP, [name, type]));

  const readEntries = (entries: readonly Expression[]): void => {
    for (let index = 1; index < entries.length; index++) {
      const entry = expectBrackets(entries[index]!, "a fact");
      const head = entry.items[0]?.text;
      if (head === "and") readEntries(entry.items);
      else if (head === "=") readValue(entry, scope, tables);
      else if (head === "not") {
        denied.set(scope.readAtom(expectBrackets(operands(entry, ["one fact"], "Remove it.")[0], "a fact")).key, entry);
        warnings.add(entry, "A negative literal in :init has no effect: whatever is not listed is false.");
      } else if (head === "at" && entry.items[2]?.items && isNumber(entry.items[1])) {
        throw unsupported(entry, "Timed initial literals", "Only actions can change a fact.");
      } else if (head !== undefined && rules.has(head)) {
        throw mistake(entry, `${quote(head)} is derived, so :init cannot state it. State what its rule rests on.`);
      } else facts.push(scope.readAtom(entry));
    }
  };
  for (const section of sections) readEntries(section.items);

  const contradicted = denied.size > 0 && facts.find((fact) => denied.has(fact.key));
  if (contradicted)
    throw mistake(denied.get(contradicted.key)!, ":init also lists this fact as true. Remove one of the two.");
  return facts;
}

function readValue(entry: List, scope: Scope, tables: CostTables): void {
  const [call, value] = operands(entry, ["a function", "a number"], "Check the brackets.");
  if (!isTotalCost(call)) tables.set(readFunctionCall(call, scope), readAmount(value), entry);
  else if (readAmount(value) !== 0)
    scope.declarations.warnings.add(value, "The cost of a plan is that of its steps. This initial value is not added.");
}

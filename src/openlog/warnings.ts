import { forEachFormula, termsOf } from "../logic/formula.js";
import { signatureOf } from "../logic/proof/theory.js";
import { printable, quote } from "../support/errors.js";
import type { Place } from "../support/source.js";
import { closest } from "../support/suggest.js";
import { isFact, type Term } from "../terms/term.js";
import { Warnings, type SourceWarning } from "../support/warnings.js";
import type { Library, Linker } from "./linker.js";
import { namesIn } from "./names.js";

/** What may be a slip in a program that can run. Objects are checked only where there are facts to check them against. */
export function warningsOf(linker: Linker, { procedures, clauses }: Library, hasFacts: boolean): SourceWarning[] {
  const warnings = new Warnings();
  const { objects } = linker;
  const seen = new Set<string>();
  const isNew = (topic: string) => !warnings.isFull && seen.size < seen.add(topic).size;
  const meaning = (name: string | undefined) => (name === undefined ? "" : ` Did you mean ${quote(name)}?`);
  /** A name that a step or a clause brings in is an object too, unless it looks like one of the world's. */
  const introduced = namesIn([
    ...[...linker.targets.keys()].flatMap(({ args }) => args),
    ...clauses.map(({ head }) => head!),
  ]);
  const ofClauses = new Set(clauses.map(({ head }) => signatureOf(head!)));
  const checkObjects = (
    terms: readonly Term[],
    place: Place | undefined,
    mustExist: (name: string, index: number) => boolean,
  ) => {
    for (const [index, term] of hasFacts ? terms.entries() : []) {
      const meant = objects.meantBy(term);
      if (isFact(term) && meant !== undefined)
        warnings.add(place, `A capital letter begins a variable, so an argument is a difference.${meaning(meant)}`);
      if (typeof term !== "string" || objects.names.has(term) || typeof linker.numerals.fromWorld(term) === "number")
        continue;
      if ((meant !== undefined || mustExist(term, index)) && isNew(`object ${term}`))
        warnings.add(
          place,
          `No fact or action has the object ${quote(term)}.${meaning(meant ?? closest(term, objects.names))}`,
        );
    }
  };
  for (const { body, place } of [...linker.tests, ...clauses])
    forEachFormula(body, (formula) => {
      if (formula.kind !== "atom") return checkObjects(termsOf(formula), place, () => false);
      const { atom } = formula;
      const isKnown = linker.arityOf(atom) !== undefined || linker.rigid.defined.has(signatureOf(atom));
      if (isKnown)
        checkObjects(atom.args, formula.place, (name) => !introduced.has(name) && !ofClauses.has(signatureOf(atom)));
      else if (isNew(`predicate ${signatureOf(atom)}`))
        warnings.add(
          formula.place,
          `No fact, action or clause has ${printable(signatureOf(atom))}, so it is false.${meaning(closest(atom.name, linker.predicateNames))}`,
        );
    });
  for (const [{ args, place }, target] of linker.targets) {
    const roles = target.kind === "action" ? target.types[0]!.type.schema.roles : [];
    checkObjects(args, place, (_, index) => roles.length === args.length && roles[index]!.domain !== undefined);
  }
  for (const { name, parameters, place } of procedures) {
    const action = linker.actionsLike(name).find(({ schema }) => schema.roles.length === parameters.length)
      ?.schema.name;
    if (action === undefined) continue;
    const outcome =
      action === name
        ? "A call by that name runs the procedure"
        : `Only the spelling ${quote(name)} runs the procedure, and any other the action`;
    warnings.add(place, `The procedure ${quote(name)} is named like the action ${quote(action)}. ${outcome}.`);
  }
  return warnings.list;
}

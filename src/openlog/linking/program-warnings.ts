import { forEachFormula, termsOf, type Formula } from "../../logic/formula.js";
import { signatureOf } from "../../logic/proof/compiled-theory.js";
import type { FactSet } from "../../model/fact-set.js";
import { printable, quote } from "../../support/errors.js";
import type { SourcePlace } from "../../support/source.js";
import { closest } from "../../support/suggest.js";
import { Warnings, type SourceWarning } from "../../support/warnings.js";
import { isFact, type Fact, type Term } from "../../terms/term.js";
import type { CallNode, ProcedureDefinition } from "../syntax/syntax-tree.js";
import type { CallTarget } from "./call-resolver.js";
import type { Linker } from "./linker.js";
import { collectObjectNames } from "./object-names.js";

/** What may be a slip in a program that can run. Objects are checked only if there are facts to check them against. */
export function warningsOf(linker: Linker, facts: FactSet): SourceWarning[] {
  return new ProgramChecker(linker, facts).checkAll();
}

/** Says whether the object that is named as the argument at an index must be one that the world has. */
type MustExist = (name: string, index: number) => boolean;

class ProgramChecker {
  readonly #warnings = new Warnings();
  readonly #reportedTopics = new Set<string>();
  readonly #hasFacts: boolean;
  /** A name that a call or a clause's head brings in is an object too, unless it looks like one of the world's. */
  readonly #introducedObjects: ReadonlySet<string>;

  constructor(
    private readonly linker: Linker,
    facts: FactSet,
  ) {
    this.#hasFacts = facts.relations.size > 0;
    const callArguments = [...linker.targets.keys()].flatMap(({ args }) => args);
    const clauseHeads = linker.library.clauses.map(({ head }) => head!);
    this.#introducedObjects = collectObjectNames([...callArguments, ...clauseHeads]);
  }

  checkAll(): SourceWarning[] {
    const { tests, targets, library } = this.linker;
    for (const { body, place } of [...tests, ...library.clauses]) {
      forEachFormula(body, (formula) => this.#checkFormula(formula, place));
    }
    for (const [call, target] of targets) this.#checkCall(call, target);
    for (const procedure of library.procedures) this.#checkProcedureName(procedure);
    return this.#warnings.list;
  }

  #checkFormula(formula: Formula, placeOfBody: SourcePlace | undefined): void {
    if (formula.kind === "atom") this.#checkAtom(formula.atom, formula.place);
    else this.#checkObjects(termsOf(formula), placeOfBody, () => false);
  }

  #checkAtom(atom: Fact, place: SourcePlace | undefined): void {
    const { predicates, clausesBySignature, calls, library } = this.linker;
    const signature = signatureOf(atom);
    const isKnown = predicates.arityOf(atom.name) !== undefined || clausesBySignature.has(signature);
    if (isKnown) {
      this.#checkObjects(atom.args, place, (name) => !this.#introducedObjects.has(name) && !calls.hasClauseFor(atom));
      return;
    }

    this.#warnOnce(`predicate ${signature}`, place, () => {
      const knownNames = [...predicates.names, ...library.clauses.map(({ head }) => head!.name)];
      const hint = didYouMean(closest(atom.name, knownNames));
      return `No fact, action or clause has ${printable(signature)}, so it is false.${hint}`;
    });
  }

  /** The argument for a role that has a domain must exist. */
  #checkCall({ args, place }: CallNode, target: CallTarget): void {
    const roles = target.kind === "action" ? target.overloads[0]!.type.schema.roles : [];
    const givesAllRoles = roles.length === args.length;
    this.#checkObjects(args, place, (_, index) => givesAllRoles && roles[index]!.domain !== undefined);
  }

  /** Warns of each unknown object that either must exist or looks like a misspelling of one that does. */
  #checkObjects(terms: readonly Term[], place: SourcePlace | undefined, mustExist: MustExist): void {
    if (!this.#hasFacts) return;
    const { objects } = this.linker;

    for (const [index, term] of terms.entries()) {
      const meant = objects.meantBy(term);
      if (isFact(term) && meant !== undefined) {
        const cause = `A capital letter begins a variable, so an argument is a difference.${didYouMean(meant)}`;
        this.#warnings.add(place, cause);
      }

      if (typeof term !== "string" || !this.#isUnknownObject(term)) continue;
      if (meant === undefined && !mustExist(term, index)) continue;
      this.#warnOnce(`object ${term}`, place, () => {
        const hint = didYouMean(meant ?? closest(term, objects.names));
        return `No fact or action has the object ${quote(term)}.${hint}`;
      });
    }
  }

  #isUnknownObject(name: string): boolean {
    const { objects, numerals } = this.linker;
    const isNumeral = typeof numerals.fromWorld(name) === "number";
    return !isNumeral && !objects.names.has(name);
  }

  #checkProcedureName({ name, parameters, place }: ProcedureDefinition): void {
    const action = this.linker.calls.actionsLike(name).find(({ schema }) => schema.roles.length === parameters.length);
    if (!action) return;

    const actionName = action.schema.name;
    const consequence =
      actionName === name
        ? "A call by that name runs the procedure"
        : `Only the spelling ${quote(name)} runs the procedure, and any other the action`;
    const cause = `The procedure ${quote(name)} is named like the action ${quote(actionName)}. ${consequence}.`;
    this.#warnings.add(place, cause);
  }

  /** A suggestion takes a pass over all known names, so the message is made only if it will be kept. */
  #warnOnce(topic: string, place: SourcePlace | undefined, makeMessage: () => string): void {
    if (this.#warnings.isFull || this.#reportedTopics.has(topic)) return;
    this.#reportedTopics.add(topic);
    this.#warnings.add(place, makeMessage());
  }
}

function didYouMean(name: string | undefined): string {
  return name === undefined ? "" : ` Did you mean ${quote(name)}?`;
}

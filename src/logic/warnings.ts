import { printable } from "../support/errors.js";
import { closest } from "../support/suggest.js";
import { collectVariables } from "../terms/term.js";
import { Warnings, type SourceWarning } from "../support/warnings.js";
import { forEachFormula, isScoped, variablesOf, type Statement } from "./formula.js";
import { signatureOf, type Statements } from "./proof/theory.js";

/** Predicates that a Prolog system would define. */
const OF_PROLOG = new Set(
  "append/3 assert/1 assertz/1 atom/1 bagof/3 between/3 call/1 dif/2 findall/3 forall/2 integer/1 label/1 labeling/2 length/2 member/2 nl/0 nonvar/1 once/1 retract/1 reverse/2 select/3 setof/3 use_module/1 var/1 write/1".split(
    " ",
  ),
);

/** Warns of what is allowed in some statements, but may be a slip. */
export function findSlips(statements: readonly Statement[], { defined, abducibles }: Statements): SourceWarning[] {
  const warnings = new Warnings();
  const seen = new Set<string>();
  for (const statement of statements) {
    forEachFormula(statement.body, (formula) => {
      if (formula.kind !== "atom" || warnings.isFull) return;
      const signature = signatureOf(formula.atom);
      if (defined.has(signature) || abducibles?.has(signature) || seen.size === seen.add(signature).size) return;
      const known = () => [...defined, ...(abducibles ?? [])];
      // Where any name may be an abducible, only a long one that is nearly another is suspect.
      const { name } = formula.atom;
      const namesake = () => known().find((it) => it.startsWith(`${name}/`));
      const like = seen.size < 1000 && (abducibles || name.length >= 5 ? closest(signature, known()) : namesake());
      const hint = OF_PROLOG.has(signature)
        ? " No library is built in: define it yourself."
        : like
          ? ` Did you mean ${printable(like)}?`
          : "";
      if (abducibles)
        warnings.add(formula.place, `${printable(signature)} is neither defined nor abducible, so it is false.${hint}`);
      else if (hint) warnings.add(formula.place, `${printable(signature)} is not defined, so it is abducible.${hint}`);
    });
    if (statement.head) findLoneVariables(statement, warnings);
  }
  return warnings.list;
}

/** In Prolog, `not(p(X))` with an `X` of its own means "for no X". Here, as in logic, it means "not for some X". */
function findLoneVariables({ head, body, place }: Statement, warnings: Warnings): void {
  if (!body.some((formula) => formula.kind === "not")) return;
  const own = body.map((formula) => variablesOf([formula]));
  const counts = new Map([...collectVariables(head!).keys()].map((id) => [id, 1]));
  for (const { id } of own.flat()) counts.set(id, (counts.get(id) ?? 0) + 1);
  const lone = own
    .flatMap((variables, index) => (body[index]!.kind === "not" ? variables : []))
    .find((it) => !isScoped(it) && counts.get(it.id) === 1);
  if (!lone) return;
  const name = printable(lone.name);
  const cause = `${name} occurs only in a negation in ${printable(signatureOf(head!))}, so one ${name} for which that fails is enough.`;
  warnings.add(place, `${cause} To say "for no ${name}", call it _${name}.`);
}

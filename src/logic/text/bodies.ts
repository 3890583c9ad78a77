import { compound } from "../../terms/construct.js";
import { quote } from "../../support/errors.js";
import { mistake } from "../../support/source.js";
import { isGround, type Fact } from "../../terms/term.js";
import { among, compare, disjunction, negation, unify, type Body, type Formula } from "../formula.js";
import { FUNCTIONS } from "../proof/arithmetic.js";
import { COMPARISONS, termOf, type Expression } from "./expressions.js";

/** What Prolog has and a declarative program cannot, with what to write instead. */
const REFUSED: Readonly<Record<string, string>> = {
  "->": "Write (A, B ; not(A), C).",
  "==": 'Use "=".',
  "\\==": 'Use "\\=".',
  "!=": 'Use "\\=".',
  "<>": 'Use "\\=".',
};

/** Reads a goal, a conjunction, a disjunction, or a list that stands for all of its items. */
export function bodyOf(expression: Expression): Body {
  const { kind, name, parts, quoted } = expression;
  if (kind === "list" && name === "") return parts.flatMap(bodyOf);
  if (!quoted && kind === "atom" && (name === "true" || name === "false" || name === "fail"))
    return name === "true" ? [] : [disjunction([])];
  if (!quoted && kind === "call" && name === "not") return [negation(parts.flatMap(bodyOf))];
  if (kind !== "operation") return [{ kind: "atom", atom: atomOf(expression, "A goal"), place: expression }];
  if (name === "," || name === "and") return parts.flatMap(bodyOf);
  if (name === ";" || name === "or") return [disjunction(parts.map(bodyOf))];
  if (name === "\\+" || name === "not") return [negation(bodyOf(parts[0]!))];
  const [left, right] = parts as [Expression, Expression];
  if (name === "=") return [unify(termOf(left), termOf(right))];
  if (name === "\\=") return [negation([unify(termOf(left), termOf(right))])];
  if (name === "in") return domainOf(left, right);
  if (Object.hasOwn(COMPARISONS, name)) return [comparisonOf(left, name as keyof typeof COMPARISONS, right)];
  const remedy =
    REFUSED[name] ??
    (parts.length === 1 && name === "-" ? "Negate with not(...)." : "Is a comparison or a full stop missing?");
  throw mistake(expression, `${quote(name)} does not make a goal. ${remedy}`);
}

export function atomOf(expression: Expression, what: string): Fact {
  const { kind, name, parts } = expression;
  if (kind === "atom" || kind === "call") return compound(name, parts.map(termOf));
  const found =
    kind === "variable"
      ? "a variable. A name begins with a small letter, or has quotes"
      : kind === "operation"
        ? quote(name)
        : `a ${kind}`;
  throw mistake(expression, `${what} is a name with or without arguments, not ${found}.`);
}

function comparisonOf(left: Expression, sign: keyof typeof COMPARISONS, right: Expression): Formula {
  return compare(termOf(expectArithmetic(left)), COMPARISONS[sign], termOf(expectArithmetic(right)));
}

export function expectArithmetic(expression: Expression): Expression {
  const { kind, name, parts } = expression;
  if (kind === "number" || kind === "variable") return expression;
  if ((kind === "call" || kind === "operation") && FUNCTIONS[parts.length]?.has(name)) {
    parts.forEach(expectArithmetic);
    return expression;
  }
  if (name === "/") throw mistake(expression, 'Arithmetic is on integers. Divide with "//" or "div".');
  const functions = FUNCTIONS.flatMap((table) => [...table.keys()])
    .slice(1)
    .join(", ");
  throw mistake(
    expression,
    `This is no arithmetic, which has numbers, variables and ${functions}. Compare other terms with "=" or "\\=".`,
  );
}

function domainOf(term: Expression, domain: Expression): Body {
  if (domain.kind === "operation" && domain.name === "..")
    return [comparisonOf(term, "#>=", domain.parts[0]!), comparisonOf(term, "#=<", domain.parts[1]!)];
  const values = domain.parts.map(termOf);
  if (domain.kind === "list" && domain.name === "" && isGround(values)) return [among(termOf(term), values)];
  throw mistake(domain, "A domain is a range such as 1..N, or a list of values such as [red, green].");
}

import { randomSource } from "../oracle/random-task.js";

/* Small acyclic programs as plain data, and what they mean, by brute force. Nothing here uses the library. */

const isVariable = (term) => typeof term === "string" && /^[A-Z_]/.test(term);

/**
 * A literal is `{ name, args, negative }`; `=` and `#<` are names too. A denial or a clause may leave variables
 * unbound, so that the prover has to say what they must be, unless `grounded` confines each one to the universe.
 */
export function randomProgram(seed, { numbers = false, grounded = false, recursive = false } = {}) {
  const { chance, pick, several, below } = randomSource(seed);
  const universe = numbers ? [1, 2, 3] : ["a", "b"];
  const abducibles = numbers ? { h: 0, g: 1, k: 1 } : { h: 0, i: 0, g: 1, k: chance(0.3) ? 2 : 1 };
  const arities = { ...abducibles };
  const term = (scope) => (scope.length > 0 && chance(0.8) ? pick(scope) : pick(universe));
  const atom = (scope, name = pick(Object.keys(arities))) => ({
    name,
    args: several(arities[name], arities[name], () => term(scope)),
  });
  const literal = (scope) => {
    const negative = chance(0.35);
    if (scope.length > 0 && chance(0.22))
      return { name: numbers && chance(0.7) ? "#<" : "=", args: [pick(scope), term(scope)], negative };
    const { name, args } = atom(scope);
    return { name, args: negative && grounded ? args.map((it) => (chance(0.15) ? "_" : it)) : args, negative };
  };
  const confined = (body, others = []) => {
    const variables = new Set(
      [...body, ...others].flatMap(({ args }) => args).filter((it) => isVariable(it) && it !== "_"),
    );
    const guards = [...variables].map((variable) => ({ name: chance(0.5) ? "in" : "u", args: [variable] }));
    if (!grounded) return body;
    return chance(0.5) ? [...guards, ...body] : [...body, ...guards];
  };
  const clauses = [];
  for (const name of several(2, 5, (index) => `p${index}`)) {
    const arity = below(3);
    for (let count = below(4); count > 0; count--) {
      const head = { name, args: several(arity, arity, () => term(["X", "Y"])) };
      clauses.push({
        head,
        body: confined(
          several(0, 3, () => literal(["X", "Y", ...(chance(0.3) ? ["Z"] : [])])),
          [head],
        ),
      });
    }
    arities[name] = arity;
  }
  const constraints = several(0, 3, () => {
    const scope = several(0, 2, (index) => "XY"[index]);
    const heads = several(0, 2, () => (scope.length > 1 && chance(0.2) ? { name: "=", args: scope } : atom(scope)));
    return {
      body: confined(
        several(heads.length > 0 ? 0 : 1, 3, () => literal(scope)),
        heads,
      ),
      heads,
    };
  });
  const query = confined([
    atom(["X"], pick(Object.keys(arities).slice(-2))),
    ...several(0, 2, () => literal(["X", "Y"])),
  ]);
  return { universe, abducibles, arities, clauses, constraints, query, recursive };
}

function literalText({ name, args, negative }, universe) {
  if (name === "in") return `${args[0]} in ${typeof universe[0] === "number" ? "1..3" : `[${universe}]`}`;
  const text = /\w/.test(name) ? name + (args.length > 0 ? `(${args})` : "") : args.join(` ${name} `);
  return negative ? `not(${text})` : text;
}

export function textOf({ universe, abducibles, arities, clauses, constraints, query, recursive }) {
  const all = (literals) => literals.map((literal) => literalText(literal, universe)).join(", ");
  const pattern = (name) => all([{ name, args: Array(arities[name]).fill("_") }]);
  const defined = Object.keys(arities).filter((name) => !(name in abducibles));
  const program = [
    ...Object.keys(abducibles).map((name) => `abducible(${pattern(name)}).`),
    ...universe.map((value) => `u(${value}).`),
    ...clauses.map(({ head, body }) => `${all([head])} :- ${all(body) || "true"}.`),
    // A clause that can never be used makes its predicate recursive, which the prover treats in another way.
    ...(recursive ? defined.map((name) => `${pattern(name)} :- u(none), ${pattern(name)}.`) : []),
    ...constraints.map(({ body, heads }) => `[${all(body)}] implies [${all(heads)}].`),
  ];
  return { program: program.join("\n"), query: all(query) };
}

function* assignments(variables, values, env = {}) {
  if (variables.length === 0) yield env;
  else for (const value of values) yield* assignments(variables.slice(1), values, { ...env, [variables[0]]: value });
}

const variablesIn = (literals) => [
  ...new Set(literals.flatMap(({ args }) => args).filter((it) => isVariable(it) && it !== "_")),
];

export const atomText = (name, args) => `${name}(${args.join(", ")})`;

/** The values of the query's variables for which it holds, or none if an integrity constraint is broken. */
export function solutionsGiven({ universe, clauses, constraints, query }, hypotheses, values = universe) {
  const facts = new Set([...hypotheses, ...universe.map((value) => `u(${value})`)]);
  const holds =
    (env) =>
    ({ name, args, negative = false }) => {
      const filled = args.map((it, index) => (it === "_" ? `_${index}` : (env[it] ?? it)));
      const [left, right] = filled;
      if (name === "=" || name === "#<") return negative !== (name === "=" ? left === right : left < right);
      const some = [...assignments(filled.filter(isVariable), values)].some((own) =>
        facts.has(
          atomText(
            name === "in" ? "u" : name,
            filled.map((it) => own[it] ?? it),
          ),
        ),
      );
      return some !== negative;
    };
  for (const { head, body } of clauses)
    for (const env of assignments(variablesIn([head, ...body]), values))
      if (body.every(holds(env)))
        facts.add(
          atomText(
            head.name,
            head.args.map((it) => env[it] ?? it),
          ),
        );
  for (const { body, heads } of constraints)
    for (const env of assignments(variablesIn([...body, ...heads]), values))
      if (body.every(holds(env)) && !heads.some(holds(env))) return [];
  return [...assignments(variablesIn(query), values)].filter((env) => query.every(holds(env)));
}

export const explanationText = (bindings, hypotheses) =>
  `${Object.entries(bindings).sort().join(" ")}: ${hypotheses.toSorted().join(" ")}`;

/** Every explanation from the universe of which no proper subset is one, for the same values of the query's variables. */
export function minimalExplanations(program, values = program.universe) {
  const atoms = Object.entries(program.abducibles).flatMap(([name, arity]) =>
    [...assignments(["A", "B"].slice(0, arity), program.universe)].map((env) => atomText(name, Object.values(env))),
  );
  const found = [];
  for (let set = 0; set < 2 ** atoms.length; set++) {
    const hypotheses = atoms.filter((_, index) => set & (1 << index));
    for (const bindings of solutionsGiven(program, hypotheses, values)) {
      const key = explanationText(bindings, []);
      const isShown = Object.values(bindings).every((value) => program.universe.includes(value));
      if (isShown && !found.some((it) => it.key === key && (it.set & set) === it.set))
        found.push({ key, set, text: explanationText(bindings, hypotheses) });
    }
  }
  return found.map(({ text }) => text).sort();
}

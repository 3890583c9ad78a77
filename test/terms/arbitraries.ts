import { evevar, fluent, type Term } from "eve-planner";
import fc from "fast-check";

const ODD = ["", "true", "_", "X", "a-", "a-b", "1", "'", "\\", "\0", "\n", "\ud800", "$fact", "$variable", "$record"];
const INHERITED = ["constructor", "__proto__", "toString", "toJSON", "kind", "args", "length"];

const text = fc.oneof(fc.constantFrom(...ODD, ...INHERITED), fc.string({ unit: "binary", maxLength: 4 }));
const name = text.filter((it) => it !== "");
const number = fc.oneof(fc.integer(), fc.double({ noNaN: true, noDefaultInfinity: true })).map((it) => it + 0);

function structures(leaf: fc.Arbitrary<Term>, functor: fc.Arbitrary<string>, key: fc.Arbitrary<string>) {
  const level = (part: fc.Arbitrary<Term>): fc.Arbitrary<Term> => {
    const parts = fc.array(part, { maxLength: 2 });
    return fc.oneof(
      { weight: 2, arbitrary: leaf },
      parts,
      fc.tuple(functor, parts).map(([head, args]) => fluent(head)(...args)),
      fc.array(fc.tuple(key, part), { maxLength: 2 }).map((entries) => Object.fromEntries(entries)),
    );
  };
  return level(level(level(leaf)));
}

/** Terms with every awkward name and number. */
export const groundTerm = structures(fc.oneof(text, number, fc.boolean()), name, text);
export const anyTerm = structures(fc.oneof(text, number, fc.boolean(), name.map(evevar)), name, text);

/** Terms over so few symbols that two of them often unify. */
export const smallTerm = structures(
  fc.constantFrom<Term>("a", 1, evevar("X"), evevar("Y"), evevar("Z")),
  fc.constant("f"),
  fc.constantFrom("p", "q"),
);

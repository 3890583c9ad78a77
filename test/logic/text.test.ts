import { LogicProgram } from "eve-planner/logic";
import { describe, expect, it } from "vitest";
import { ask } from "./ask.js";

const read = (content) => new LogicProgram().read({ file: "f.alp", content });

describe("the text of a program", () => {
  it.each([
    [
      "p('New York', \"it's\", 'it''s', -1, 2.5, true).",
      "p(A, B, C, D, E, F)",
      "A = 'New York', B = 'it\\'s', C = 'it\\'s', D = -1, E = 2.5, F = true",
    ],
    ["/* a\ncomment */ p(café). % another", "?- p(X).", "X = café"],
    ["p([1, 2 | T], T, {b: 1, a: []}).", "p(L, T, R)", "L = [1, 2 | T], R = {a: [], b: 1}"],
    ["p(X) :- \\+ q(X), not r(X). q(a). r(b).", "p(X)", "X \\= a, X \\= b"],
    ["p(X-Y, X).", "p(a-b, Z), W = 1+2*3", "Z = a, W = 1 + (2 * 3)"],
    [":- abducible a/1, b/0. abducible([c(_)]).", "a(1), b, c(2)", "a(1), b, c(2)"],
    ["p iff []. q iff [[]].", "not(p), q", "true"],
  ])("reads %s", async (program, query, answer) => {
    expect(await ask(program, query)).toEqual([answer]);
  });

  it.each([
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["Latin-1", (text) => Buffer.from(text, "latin1")],
    ["a byte-order mark and CRLF", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
    ["CR alone", (text) => text.replaceAll("\n", "\r")],
    ["decomposed accents and no-break spaces", (text) => text.normalize("NFD").replaceAll(" ", "\u00a0")],
  ])("reads a file with %s", async (_, save) => {
    expect(await ask(read(save("% é\np(X) :- été(X).\n")), "p(a)")).toEqual(["été(a)"]);
  });

  it.each([
    ["p(a)\nq(b).", "1:5: A full stop or a comma is missing"],
    ["p(a", '1:4: Expected "," or ")", but found the end'],
    ["p :- q, !.", "1:9: There is no cut"],
    ["p :- (a -> b ; c).", '"->" does not make a goal'],
    ["p :- X == Y.", 'Use "="'],
    ["Parent(a).", "1:1: A name with a capital letter is a variable"],
    ["p :- X.", "1:6: A goal is a name"],
    ["p :- X #< a.", "1:11: This is no arithmetic"],
    ["p :- X is 4 / 2.", 'Divide with "//"'],
    ["p :- 1 < X < 3.", '"<" cannot follow "<"'],
    ["p('a).\nq('b').", "1:3: This quotation mark is never closed"],
    ["p(‘a’).", "straight quotation mark"],
    ["/* open", "never closed"],
    ["p iff [[a]].\np iff [[b]].", '2:1: p/0 is defined by "iff"'],
    ["p iff [[a]].\np :- b.", '2:1: p/0 is defined by "iff"'],
    ["p iff [a, b].", "a list of alternatives"],
    ["abducible(p(_)).\np(a).", "1:11: p/1 is both defined and abducible"],
    ["abducible(p(a)).", "1:13: A whole predicate is abducible"],
    ["not(p) :- q.", '"not" cannot be defined'],
    ["p :- X in a.", "A domain is a range"],
    [`p(${"f(".repeat(5000)}`, "nest at most 200"],
    [`p :- X is 1${"+1".repeat(5000)}.`, "nest at most 200"],
  ])("explains mistake %#", (text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  it("stays as it was after a mistake", async () => {
    const program = read("abducible(a).");
    expect(() => program.read("p. q(")).toThrow();
    expect(await ask(program, "p")).toEqual([]);
  });

  it("reads long conjunctions and lists", async () => {
    const numbers = Array.from({ length: 30_000 }, (_, index) => index);
    expect(await ask(`q(_). p([${numbers}, X], X) :- ${numbers.map((it) => `q(${it})`)}.`, "p([A|_], 1)")).toEqual([
      "A = 0",
    ]);
  });
});

describe("an undefined predicate", () => {
  it("is abducible until any is declared, and then false with a warning", async () => {
    expect([await ask("p :- brokn.", "p"), read("p :- brokn.").warnings()]).toEqual([["brokn"], []]);
    const program = read("abducible(broken).\np :- brokn.");
    expect(await ask(program, "p")).toEqual([]);
    expect(program.warnings("r")).toMatchObject([
      { message: expect.stringContaining("<query>:1:1: warning: r/0") },
      { message: expect.stringContaining("so it is false. Did you mean broken/0?"), position: { line: 2, column: 6 } },
    ]);
  });

  it.each([
    ["p(a). q :- p(a, b).", "p/2 is not defined, so it is abducible. Did you mean p/1?"],
    ["parent(a, b). q :- parnet(a, _).", "Did you mean parent/2?"],
    ["q :- member(a, [a]).", "No library is built in"],
    ["lonely(X) :- u(X), not(knows(X, Y)).", 'To say "for no Y", call it _Y'],
  ])("draws a warning in %s", (text, message) => {
    expect(read(text).warnings()[0].message).toContain(message);
  });
});

import { LogicProgram, type Answer } from "eve-planner/logic";
import { createRequire } from "node:module";
import { median, printTable, timed } from "./measure.js";

const range = (count: number) => Array.from({ length: count }, (_, index) => index);

const LISTS = String.raw`
  app([], L, L).
  app([H|T], L, [H|R]) :- app(T, L, R).
  sel(X, [X|T], T).
  sel(X, [H|T], [H|R]) :- sel(X, T, R).
  mem(X, [X|_]).
  mem(X, [_|T]) :- mem(X, T).
`;

/**
 * Pure Prolog that both systems read as it stands. Each query is run to its last answer. They have few, because
 * tau-prolog waits for a timer before each.
 */
const DEDUCTIONS: Record<string, readonly [program: string, query: string]> = {
  "naive reverse of 100": [
    `${LISTS} rev([], []). rev([H|T], R) :- rev(T, S), app(S, [H], R).`,
    `rev([${range(100).join()}], R).`,
  ],
  "fib(17)": [
    "fib(0, 0). fib(1, 1). fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, G), fib(B, H), F is G + H.",
    "fib(17, F).",
  ],
  "all 7 queens": [
    String.raw`${LISTS}
      queens([], Qs, Qs).
      queens(Free, Placed, Qs) :- sel(Q, Free, Rest), safe(Q, 1, Placed), queens(Rest, [Q|Placed], Qs).
      safe(_, _, []).
      safe(Q, D, [P|Ps]) :- Q =\= P + D, Q =\= P - D, E is D + 1, safe(Q, E, Ps).`,
    "queens([1,2,3,4,5,6,7], [], Qs).",
  ],
  "ancestors in 5,000 facts": [
    `${range(5000)
      .map((index) => `parent(n${index >> 1}, n${index + 1}).`)
      .join(" ")}
     anc(X, Y) :- parent(X, Y). anc(X, Y) :- parent(X, Z), anc(Z, Y).`,
    "anc(n0, X), X = n5000.",
  ],
  "paths with negation": [
    String.raw`${LISTS} ${range(7)
      .flatMap((from) => range(7).map((to) => `edge(${from}, ${to}).`))
      .join(" ")}
      path(X, X, Seen, Seen).
      path(X, Y, Seen, P) :- edge(X, Z), \+ mem(Z, Seen), path(Z, Y, [Z|Seen], P).`,
    "path(0, 6, [0], P), P = [6, 5, 4, 3, 2, 1, 0].",
  ],
};

interface TauSession {
  consult(program: string, callbacks: { success: () => void; error: (error: unknown) => void }): void;
  query(query: string, callbacks: { success: () => void; error: (error: unknown) => void }): void;
  answer(callbacks: Record<"success" | "fail" | "error" | "limit", (value: unknown) => void>): void;
}

const tau = createRequire(import.meta.url)("tau-prolog") as { create(limit: number): TauSession };

/** Prepares a query for tau-prolog, and returns what counts its answers. */
async function askTau(program: string, query: string): Promise<() => Promise<number>> {
  const session = tau.create(0);
  await new Promise<void>((success, error) => session.consult(program, { success, error }));
  return async () => {
    await new Promise<void>((success, error) => session.query(query, { success, error }));
    const next = () =>
      new Promise((done, error) =>
        session.answer({ success: () => done(true), fail: () => done(false), error, limit: error }),
      );
    let count = 0;
    while (await next()) count++;
    return count;
  };
}

async function deduction(): Promise<void> {
  const rows = [];
  for (const [name, [text, query]] of Object.entries(DEDUCTIONS)) {
    const program = new LogicProgram().read(text);
    const counts = new Set<number>();
    const measure = async (count: () => Promise<number>) => {
      const times = [];
      for (let run = 0; run < 5; run++) times.push(await timed(async () => counts.add(await count())));
      return median(times);
    };
    const ours = await measure(async () => (await program.abduce(query, { timeLimit: 60_000 })).answers.length);
    const theirs = await measure(await askTau(text, query));
    if (counts.size !== 1)
      throw new Error(`The systems disagree on the number of answers to ${name}: ${[...counts].join(", ")}.`);
    rows.push([name, [...counts][0]!, ours, theirs, theirs / ours]);
  }
  printTable(
    "Plain deduction, the median of 5 runs",
    ["Program", "Answers", "eve (ms)", "tau-prolog (ms)", "Ratio"],
    rows,
  );
}

const QUEENS = String.raw`
  abducible(queen(_, _)).
  [Row in 1..8] implies [placed(Row)].
  placed(Row) :- Column in 1..8, queen(Row, Column).
  [queen(R1, C1), queen(R2, C2), R1 #< R2, (C1 #= C2 ; C1 - C2 #= R1 - R2 ; C1 - C2 #= R2 - R1)] implies [].
`;

/** A graph with 50 nodes and 150 edges that can be coloured, because a colouring was chosen first. */
function colouring(): string {
  let state = 1;
  const node = () => (state = (state * 48271) % 2147483647) % 50;
  const edges = new Set<string>();
  while (edges.size < 150) {
    const [from, to] = [node(), node()];
    if (from < to && from % 3 !== to % 3) edges.add(`edge(${from}, ${to}).`);
  }
  return `
    abducible(colour(_, _)). ${[...edges].join(" ")}
    [Node in 0..49] implies [coloured(Node)].
    coloured(Node) :- Colour in [red, green, blue], colour(Node, Colour).
    [edge(X, Y), colour(X, Colour), colour(Y, Colour)] implies [].`;
}

async function abduction(): Promise<void> {
  const rows = [];
  const tasks = [
    ["8 queens, one", QUEENS, 1],
    ["8 queens, all", QUEENS, Infinity],
    ["3-colouring, one", colouring(), 1],
  ] as const;
  for (const [name, text, most] of tasks) {
    let found: Answer[] = [];
    const solve = async () => {
      found = [];
      for await (const answer of new LogicProgram().read(text).answers("true", { timeLimit: 60_000 }))
        for await (const instance of answer.label({ timeLimit: 60_000 })) if (found.push(instance) === most) return;
    };
    const times = [];
    for (let run = 0; run < 5; run++) times.push(await timed(solve));
    rows.push([name, found.length, median(times)]);
  }
  printTable(
    "Abduction, from the text to ground answers, the median of 5 runs",
    ["Task", "Answers", "Time (ms)"],
    rows,
  );
}

export async function run(): Promise<void> {
  await deduction();
  await abduction();
}

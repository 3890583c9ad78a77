import { LogicProgram } from "eve-planner/logic";

/** The answers as text, and then how the list ended unless it was exhausted or cut short by `count`. */
export async function ask(program, query, options = {}) {
  const read = typeof program === "string" ? new LogicProgram().read(program) : program;
  const { answers, ending } = await read.abduce(query, { timeLimit: 30_000, ...options });
  return [...answers.map(String), ...(ending && ending.status !== "exhausted" ? [`<${ending.status}>`] : [])];
}

export async function instances(program, query, options = {}, most = Infinity) {
  const found = [];
  for await (const answer of new LogicProgram().read(program).answers(query)) {
    for await (const instance of answer.label(options)) {
      found.push(String(instance));
      if (found.length === most) return found;
    }
  }
  return found;
}

import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import { SetupError } from "./setup-error.js";

export interface Task {
  /** The problem's path within the folder of tasks. */
  readonly name: string;
  /** The name of the folder that holds the problem. */
  readonly domain: string;
  readonly domainFile: string;
  readonly problemFile: string;
  readonly optimalCost?: number;
}

/** The tasks that the folder's `tasks.tsv` lists or, without one, all that lie in or below it. */
export function discoverTasks(folder: string, warn: (message: string) => void): Task[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw new SetupError(`${folder} is not a folder.`);
  const table = path.join(folder, "tasks.tsv");
  return existsSync(table) ? readTable(folder, table) : searchFolder(folder, warn);
}

function readTable(folder: string, table: string): Task[] {
  const [header = [], ...lines] = readFileSync(table, "utf8")
    .split("\n")
    .map((line) => line.split("\t").map((cell) => cell.trim()));
  return lines.flatMap((cells, index) => {
    if (cells.every((cell) => cell === "")) return [];
    const position = `${table}:${index + 2}`;
    const fileIn = (column: string): string => {
      const cell = cells[header.indexOf(column)];
      if (!cell) throw new SetupError(`${position}: there is no "${column}" column, or it is empty.`);
      const file = path.resolve(folder, cell);
      if (!existsSync(file)) throw new SetupError(`${position}: ${file} does not exist.`);
      return file;
    };
    const task = describeTask(folder, fileIn("domain"), fileIn("problem"));
    const cost = cells[header.indexOf("optimal_cost")];
    if (!cost || cost === "-") return [task];
    if (!Number.isFinite(Number(cost)))
      throw new SetupError(`${position}: "${cost}" is not a cost. "-" means unknown.`);
    return [{ ...task, optimalCost: Number(cost) }];
  });
}

const DOMAIN_FILE_NAME = /(^|[-_.])domain[-_.\d]/i;

function searchFolder(folder: string, warn: (message: string) => void): Task[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => /\.pddl$/i.test(name) && !DOMAIN_FILE_NAME.test(path.basename(name)))
    .sort(new Intl.Collator("en", { numeric: true }).compare)
    .flatMap((name) => {
      const problemFile = path.resolve(folder, name);
      const domainFile = domainCandidates(problemFile).find((candidate) => existsSync(candidate));
      if (domainFile) return [describeTask(folder, domainFile, problemFile)];
      warn(`${name} is left out, since no domain file goes with it.`);
      return [];
    });
}

/** A problem's own domain file comes before one that it shares. */
function domainCandidates(problemFile: string): string[] {
  const { dir: folder, name, ext: extension } = path.parse(problemFile);
  const prefix = name.split(/[-_]/)[0];
  const number = /\d+$/.exec(name)?.[0] ?? name;
  return [
    `${name}-domain`,
    `${name}_domain`,
    `domain-${name}`,
    `domain_${name}`,
    `${prefix}-domain`,
    `domain-${prefix}`,
    `domain_${prefix}`,
    "domain",
    `../domains/domain-${number}`,
    "../domain",
  ].map((candidate) => path.join(folder, candidate + extension));
}

function describeTask(folder: string, domainFile: string, problemFile: string): Task {
  // Some collections keep every domain's problems in a subfolder of the same name.
  const home = path.dirname(problemFile).replace(/[/\\](instances|problems)$/, "");
  return { name: path.relative(folder, problemFile), domain: path.basename(home), domainFile, problemFile };
}

import path from "node:path";
import { describe, expect, it, vi } from "vitest";
import { discoverTasks } from "../../bench/tasks/discovery.js";
import { folderWith } from "./temporary-folder.js";

const emptyFiles = (...names: string[]) => Object.fromEntries(names.map((name) => [name, ""]));

describe("task discovery", () => {
  it("takes exactly the tasks of tasks.tsv, whatever the order of its columns", () => {
    const folder = folderWith({
      ...emptyFiles("a/rules.pddl", "a/p1.pddl", "a/p2.pddl", "a/unlisted.pddl"),
      "tasks.tsv": "problem\toptimal_cost\tdomain\r\na/p2.pddl\t0\ta/rules.pddl\r\na/p1.pddl\t-\ta/rules.pddl\r\n",
    });
    expect(discoverTasks(folder, vi.fn()).map((task) => [task.name, task.domain, task.optimalCost])).toEqual([
      ["a/p2.pddl", "a", 0],
      ["a/p1.pddl", "a", undefined],
    ]);
  });

  it("names the line of tasks.tsv whose file is missing", () => {
    const folder = folderWith({ "tasks.tsv": "domain\tproblem\ngone.pddl\tp.pddl\n" });
    expect(() => discoverTasks(folder, vi.fn())).toThrow(/tasks\.tsv:2: .*gone\.pddl does not exist/);
  });

  it.each([
    ["a/p01.pddl", "a/domain.pddl"],
    ["a/p01.pddl", "a/p01-domain.pddl"],
    ["a/p01.pddl", "a/domain_p01.pddl"],
    ["a/p01-airport1-p1.pddl", "a/p01-domain.pddl"],
    ["a/instances/instance-3.pddl", "a/domain.pddl"],
    ["a/instances/instance-3.pddl", "a/domains/domain-3.pddl"],
  ])("pairs %s with %s", (problem, domain) => {
    const folder = folderWith(emptyFiles("a/domain.pddl", problem, domain));
    expect(discoverTasks(folder, vi.fn())).toMatchObject([
      { name: problem, domain: "a", domainFile: path.join(folder, domain) },
    ]);
  });

  it("sorts by number, and warns of a problem without a domain", () => {
    const warn = vi.fn();
    const folder = folderWith(emptyFiles("a/domain.pddl", "a/p10.pddl", "a/p9.pddl", "b/p1.pddl"));
    expect(discoverTasks(folder, warn).map((task) => task.name)).toEqual(["a/p9.pddl", "a/p10.pddl"]);
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining("b/p1.pddl"));
  });
});

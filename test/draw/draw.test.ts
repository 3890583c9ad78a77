import { UrPlan } from "eve-planner";
import { drawHtml, drawSvg, recordRun } from "eve-planner/draw";
import { describe, expect, it } from "vitest";
import { layoutOf } from "../../src/draw/layout/picture-layout.js";
import { Rig } from "../execution/rig.js";
import { linearisations, apply, groundActions, leastCost } from "../oracle/brute-force.js";
import { build, seeds } from "../oracle/build.js";
import { randomSource, randomTask } from "../oracle/random-task.js";
import { hostilePlan, randomPlan, step } from "./plans.js";

const viewerDataIn = (html: string) => JSON.parse(/id="dossier">(.*)<\/script>/.exec(html)[1]);

describe("a drawing", () => {
  it.each([0, 1, 2, 5])(
    "with %i agents has no overlap, no arrow upwards and no step outside its lane, however it is folded",
    async (agents) => {
      for (const seed of seeds(25)) {
        const picture = viewerDataIn(await drawHtml(randomPlan(seed, 24, agents)));
        const { chance } = randomSource(seed);
        const { nodes, arrows, lanes, width, height } = layoutOf(
          picture,
          new Set([...picture.shapes.keys()].filter(() => chance(0.3))),
        );
        const apart = (a, b) =>
          Math.abs(a.x - b.x) >= (a.width + b.width) / 2 || Math.abs(a.y - b.y) >= (a.height + b.height) / 2;
        expect(
          nodes.filter((a, index) => !nodes.slice(0, index).every((b) => apart(a, b))),
          `seed ${seed}`,
        ).toEqual([]);
        expect(
          arrows.filter(({ from, to }) => nodes[from].y >= nodes[to].y),
          `seed ${seed}`,
        ).toEqual([]);
        const isInside = (node) => {
          const { left, right } = lanes.find(({ name }) => name === picture.lanes[node.lane]) ?? {
            left: 0,
            right: width,
          };
          return left <= node.x - node.width / 2 && node.x + node.width / 2 <= right && node.y < height;
        };
        expect(
          nodes.filter((node) => !isInside(node)),
          `seed ${seed}`,
        ).toEqual([]);
      }
    },
  );

  it("has each step and each direct ordering once", async () => {
    const svg = await drawSvg(new Rig().plan(["a b c", "a c", "d"]));
    expect([...svg.matchAll(/<title>(\w): /g)].map((match) => match[1]).sort()).toEqual(["a", "b", "c", "d"]);
    expect(svg.match(/data-from/g)).toHaveLength(2);
    expect(await drawSvg(new UrPlan())).toContain("(no steps)");
  });

  it("holds many nested plans, and deep ones", async () => {
    const rig = new Rig();
    const wide = new UrPlan();
    for (let count = 0; count < 66; count++) wide.addEvent(rig.plan(["a", "b"]));
    const deep = Array.from({ length: 60 }).reduce((inner) => rig.plan(["in"], { in: inner }), rig.plan(["a"]));
    const steps = async (plan) => (await drawSvg(plan)).match(/data-step/g).length;
    expect([await steps(wide), await steps(deep)]).toEqual([198, 61]);
  });

  it("keeps 200 unordered steps narrow", async () => {
    const plan = new UrPlan();
    for (let n = 0; n < 200; n++) plan.addEvent(step("Work", { n }));
    expect(Number(/width="(\d+)"/.exec(await drawSvg(plan))[1])).toBeLessThan(1000);
  });

  it("holds no name as markup or as a control character", async () => {
    const svg = await drawSvg(hostilePlan(), { title: "</title>" });
    const html = await drawHtml(hostilePlan(), { title: "</title>" });
    expect(svg).not.toMatch(/<script|<img|<!--|\]\]>|\uffff/);
    expect(html.match(/<\/script|<!--|<\/title>\n<style>\S/g).length).toBe(3);
    for (const text of [svg, html]) expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cs}\u202e]/u);
  });

  it("refuses a plan that is too large, an action, and the run of another plan", async () => {
    const plan = new UrPlan();
    for (let n = 0; n <= 1000; n++) plan.addEvent(step("Work"));
    await expect(drawSvg(plan)).rejects.toMatchObject({ code: "too-large" });
    await expect(drawHtml(step("Work"))).rejects.toThrow(/needs a plan/);
    await expect(
      drawHtml(new UrPlan(), { run: [{ id: "a", start: 0, end: 1, outcome: "done" }] }),
    ).rejects.toMatchObject({ code: "wrong-plan" });
    await expect(drawHtml(new UrPlan(), { run: await new UrPlan().execute() })).rejects.toThrow(/recordRun/);
  });
});

describe("a page", () => {
  it("claims of the facts before and after a step only what is so in every order", async () => {
    let claims = 0;
    for (const seed of seeds(150)) {
      const task = randomTask(seed, { rich: seed % 2 === 0 });
      if (![2, 3, 4].includes(leastCost(task, { unit: true }))) continue;
      const { planner, goals } = build(task);
      const { plan } = await planner.synthesis(goals);
      const { shapes, details, facts } = viewerDataIn(await drawHtml(plan));
      for (const order of linearisations(plan.toJSON())) {
        let state = task.start;
        for (const { id, label } of order) {
          const place = shapes.findIndex((shape) => shape.id === id);
          const before = details.slice(0, place + 1).flatMap((stepDetails) => stepDetails.before);
          for (const changes of [before, [...before, ...details[place].after]]) {
            if (changes !== before) state = apply(task, groundActions(task).get(label), state);
            const truths = new Map(changes);
            const known = [...facts.keys()].filter((fact) => truths.get(fact) !== 1);
            expect(
              known.map((fact) => truths.get(fact) === 2),
              `seed ${seed}`,
            ).toEqual(known.map((fact) => state.includes(facts[fact].replace("()", ""))));
            claims += known.length;
          }
        }
      }
    }
    expect(claims).toBeGreaterThan(500);
  });

  it("has a real run with its own critical path, also one that failed", async () => {
    const rig = new Rig();
    const plan = rig.plan(["a b d", "c d"]);
    const run = recordRun(plan);
    const ended = plan.execute().catch(() => {});
    for (const name of ["a", "b", "c"]) await rig.end(name);
    await rig.end("d", new Error("No."));
    await ended;
    expect(run.map(({ id, outcome }) => `${id} ${outcome}`)).toEqual(["a done", "c done", "b done", "d failed"]);
    const { shapes, schedule, run: timing } = viewerDataIn(await drawHtml(plan, { run }));
    expect([schedule, timing].map(({ criticalPath }) => criticalPath.map((step) => shapes[step].id).join(""))).toEqual([
      "abd",
      "cd",
    ]);
  });
});

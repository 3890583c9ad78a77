import { Type } from "class-transformer";
import { StateClass, fluent, isFact } from "eve-planner";
import { describe, expect, it } from "vitest";
import { expectMisuse } from "../terms/misuse.js";

const at = fluent("at");

class Place {
  name = "home";
  seen: unknown[] = [];
  shout() {
    return this.name.toUpperCase();
  }
}

class Rover extends StateClass {
  route = [new Place()];
  since = new Date(0);
  notes: Record<string, unknown> = {};
  first = () => this.route[0].name;
}
Type(() => Place)(Rover.prototype, "route");
Type(() => Date)(Rover.prototype, "since");

describe("a StateClass with ordinary fields", () => {
  it("returns to a state any number of times, with its classes and collections", () => {
    const rover = new Rover();
    const collections = () => ({ map: new Map([["a", [1]]]), set: new Set([1]), bytes: new Uint8Array(1) });
    rover.notes = collections();
    const state = rover.getState();
    for (let round = 0; round < 2; round++) {
      rover.route[0].name = "away";
      rover.since.setTime(5);
      rover.notes.map.get("a").push(2);
      rover.notes.set.clear();
      rover.notes.bytes[0] = 1;
      Object.assign(rover, { late: true }).setState(state);
      expect([rover.route[0].shout(), rover.since, rover.notes]).toEqual(["HOME", new Date(0), collections()]);
      expect(rover).not.toHaveProperty("late");
    }
  });

  it("keeps references to itself, and its own methods, when it takes another's state", () => {
    const [source, target] = [new Rover(), new Rover()];
    source.route[0].seen.push(source);
    target.setState(source.getState()).route[0].name = "mine";
    expect(target.route[0].seen[0]).toBe(target);
    expect(target.first()).toBe("mine");
  });

  it("shares what cannot be copied", () => {
    class Connection {
      #open = true;
      get open() {
        return this.#open;
      }
    }
    const rover = Object.assign(new Rover(), { link: new Connection() });
    expect(rover.setState(rover.getState()).link.open).toBe(true);
  });

  // Built from text, so that no compiler rewrites them.
  const classOf = (members: string) => new Function(`return class Page { visits = 0; ${members} }`)();

  it.each([
    'anchor() { return "index.#top"; }',
    "anchor() { return `${this.visits}.#top __privateGet`; }",
    "anchor() { /* this.#top */ return /a.#top/; } // __classPrivateFieldGet\n",
    "__privateNotes() {}",
    "static #count = 0; static async *#all() {} next() { return Page.#count; }",
    "inner() { return class { #secret = 1; read() { return this.#secret; } }; }",
  ])("copies an instance of a class with %s", (members) => {
    const site = Object.assign(new StateClass(), { page: new (classOf(members))() });
    const before = site.getState();
    site.page.visits = 3;
    expect(site.setState(before).page.visits).toBe(0);
  });

  it.each([
    "#secret = 1; read() { return this.#secret; }",
    "static #other; get #secret() { return 1; } read() { return this.#secret; }",
    "#secret; read() { return #secret in this ? 1 : 0; }",
    "read() { return this.visits + 1 || __classPrivateFieldGet(this, secret); }",
  ])("shares an instance of a class with %s", (members) => {
    const page = new (class extends classOf(members) {})();
    const site = Object.assign(new StateClass(), { page });
    expect(site.setState(site.getState()).page).toBe(page);
    expect(site.page.read()).toBe(1);
  });

  it("restores a function that only mentions this in a string", () => {
    const labelled = (label: string) => () => `this is ${label}`;
    const site = Object.assign(new StateClass(), { describe: labelled("old") });
    const before = site.getState();
    site.describe = labelled("new");
    expect(site.setState(before).describe()).toBe("this is old");
  });

  it("regains its facts and @Type classes from JSON", () => {
    const source = new Rover();
    source.route[0].seen.push(at("a", { x: 1 }));
    const rover = new Rover().setState(JSON.parse(JSON.stringify(source.getState())));
    expect([rover.route[0].shout(), rover.since, rover.first()]).toEqual(["HOME", new Date(0), "home"]);
    expect(rover.route[0].seen).toStrictEqual([at("a", { x: 1 })]);
  });

  it.each(["constructor", "__proto__", "toString"])("keeps a key named %s through JSON", (key) => {
    const notes = `{"${key}":{"fact":${JSON.stringify(at("a"))}}}`;
    const rover = new Rover().setState(JSON.parse(`{"notes":${notes},"${key}":{"x":1}}`));
    expect(JSON.stringify(rover.notes)).toBe(notes);
    expect(isFact(rover.notes[key].fact)).toBe(true);
    expect(Object.getPrototypeOf(rover)).toBe(Rover.prototype);
  });

  it("refuses what is no state", () => {
    expectMisuse(() => new Rover().setState(null), "invalid-argument", "getState()", "Rover");
  });
});

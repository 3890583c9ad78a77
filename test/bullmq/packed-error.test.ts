import { describe, expect, it } from "vitest";
import { packError, unpackError } from "../../src/bullmq/packed-error.js";

const send = (error) => unpackError(JSON.parse(JSON.stringify(packError(error))));

describe("an error from a worker", () => {
  it("is still an AggregateError, with its errors", () => {
    const error = send(new AggregateError([new RangeError("Too far."), "text"], "All failed.", { cause: 1 }));
    expect(error).toBeInstanceOf(AggregateError);
    expect(error.errors[0]).toBeInstanceOf(RangeError);
    expect([error.message, error.cause, error.errors[0].message]).toEqual(["All failed.", 1, "Too far."]);
    expect(error.errors[1]).toBe("text");
  });

  it("keeps the built-in class that it descends from", () => {
    const renamed = send(Object.assign(new TypeError("Bad."), { name: "FetchError" }));
    expect([renamed instanceof TypeError, renamed.name]).toEqual([true, "FetchError"]);
    const timeout = send(new DOMException("Late.", "TimeoutError"));
    expect([timeout instanceof DOMException, timeout.name, timeout.code]).toEqual([true, "TimeoutError", 23]);
  });

  it("may contain itself", () => {
    const error = new AggregateError([]);
    error.errors.push(error);
    expect(send(error).errors[0].errors).toEqual([]);
  });

  it("is understood as an older worker sends it", () => {
    expect(unpackError({ error: { name: "TypeError", message: "Bad." }, isEve: false })).toBeInstanceOf(TypeError);
  });
});

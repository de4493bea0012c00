import { describe, expect, test } from "vitest";
import { assemble } from "../../shared/clocked/assemble.ts";
import { readScope } from "../../shared/clocked/read-scope.ts";
import { findResets, resetText } from "../../shared/clocked/resets.ts";
import { provedEquivalent } from "../../shared/mapping/equivalence.ts";
import { fixture, textOf } from "./icarus.js";
import { read } from "./support.js";

const engine = await read(textOf(fixture("engine.v")));

describe("control", () => {
  test("is the states, counters, pointers, addresses and flags, and the rest is split without loss", async () => {
    const { control, scope } = readScope(engine, { cycles: 100 });
    expect(control.kept.toSorted()).toEqual([
      "full",
      "jobs",
      "left",
      "level",
      "queue.head",
      "queue.tail",
      "state",
      "wr_addr",
      "write",
    ]);
    expect(control.dataDependent).toEqual([]);
    expect(scope.cores.flatMap(({ words }) => words.map(({ name, bits }) => [name, bits.length]))).toEqual([
      ["acc'", 17],
    ]);
    const { logic } = assemble(
      scope.frame,
      scope.sites.map((core) => scope.cores[core].exact),
    );
    expect(await provedEquivalent(engine.network, logic)).toBe(true);
  });

  test("takes in a tag that passes by and a loaded timer, but not a rounded, saturated sum", async () => {
    const circuit = await read(`module m(input clk, rst, input [5:0] period, input [2:0] tag, input signed [4:0] a, b,
        output reg signed [6:0] y, output reg [2:0] tag_out, output reg high, output tick);
      reg [5:0] timer;
      wire signed [10:0] sum = y + ((a * b) >>> 3);
      assign tick = timer == 0;
      always @(posedge clk) begin
        tag_out <= tag;
        timer <= rst ? 0 : tick ? period : timer - 1;
        y <= rst || tick ? 0 : sum > 63 ? 63 : sum < -64 ? -64 : sum;
        high <= y > 40;
      end
    endmodule`);
    const { control } = readScope(circuit, { cycles: 100 });
    expect(control.kept.toSorted()).toEqual(["high", "tag_out", "tick", "timer"]);
    expect(control.dataDependent).toEqual(["high"]);
    // To keep the flag in every cycle, the sum must stay exact too.
    expect(() => readScope(circuit, { cycles: 100, keepExact: "high" })).toThrow(
      /nothing is left to approximate.*none lifts/,
    );
  });

  test("can be lifted, and named again by a port or an inner register", () => {
    const keptWith = (keepExact) => readScope(engine, { cycles: 100, keepExact }).control.kept.toSorted();
    expect(keptWith("none")).toEqual([]);
    expect(keptWith("none,write")).toEqual(["left", "queue.head", "queue.tail", "state", "write"]);
    expect(keptWith("none,jobs")).toContain("jobs");
    expect(() => keptWith("nothing")).toThrow(/there is no output "nothing"/);
  });
});

describe("the reset", async () => {
  const circuit =
    await read(`module m(input clk, input init, input keep, input [3:0] a, output reg [5:0] y, output reg [1:0] n);
    always @(posedge clk) begin y <= !init || !keep ? 0 : y + a; n <= init ? n + 1 : 0; end
  endmodule`);
  const renamed = (names) => ({
    ...circuit,
    ports: circuit.ports.map((port) => ({ ...port, name: names[port.name] ?? port.name })),
  });
  const resetsOf = (design, given) => findResets(design, given).resets.map((reset) => resetText(design, reset));

  test("is an asynchronous one, or the one input that clears every register", () => {
    expect(resetsOf(engine)).toEqual(["rst_n=0"]);
    expect(resetsOf(circuit)).toEqual(["init=0"]);
  });

  test("has the level at which it clears, whatever its name suggests", () => {
    expect(resetsOf(renamed({ init: "sysRst", keep: "reset_sum" }))).toEqual(["sysRst=0", "reset_sum=0"]);
  });

  test("may be given", () => {
    expect(resetsOf(circuit, "keep")).toEqual(["keep=0"]);
    expect(resetsOf(circuit, "keep=1,init")).toEqual(["keep=1", "init=0"]);
    expect(resetsOf(circuit, "none")).toEqual([]);
    expect(() => resetsOf(circuit, "rst")).toThrow(/no one-bit input "rst".*init, keep/);
    expect(() => resetsOf(circuit, "clk")).toThrow(/clk is a clock/);
    expect(() => resetsOf(engine, "rst_n=1")).toThrow(/active at 0/);
  });
});

test("data that crosses clocks is refused over runs, with the way round, and has no error over a run per cycle", async () => {
  const circuit = await read(`module m(input fast, slow, input [2:0] a, b, output reg [5:0] y);
    reg [5:0] p;
    always @(posedge fast) p <= a * b;
    always @(posedge slow) y <= p + a;
  endmodule`);
  expect(() => readScope(circuit, { cycles: 10 })).toThrow(/one clock.*edge of (fast|slow) and .*--top.*--only/);
  expect(readScope(circuit).control).toEqual({ kept: [], dataDependent: [], runCycles: undefined });
});

// Runs a design beside its approximation in Icarus, with a test bench that takes nothing from axfront.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "../support/needs.js";
import { run } from "../support/run.js";

export const fixture = (name) => join(projectRoot, "test/fixtures/clocked", name);

/** Widths by name. A negative one is that of a signed word. */
export const DESIGNS = {
  accumulator: { reset: "rst", inputs: { a: 5, b: 5 }, data: { sum: 14 }, control: { done: 1 } },
  fir8: { reset: "!rst_n", inputs: { in_valid: 1, x: 8 }, data: { y: -17 }, control: { out_valid: 1 } },
  biquad: { reset: "reset", inputs: { en: 1, x: 8 }, data: { y: -13 }, control: { ready: 1 } },
  systolic: {
    reset: "rst",
    inputs: { a0: 8, a1: 8, b0: 8, b1: 8 },
    data: { c00: 19, c01: 19, c10: 19, c11: 19 },
    control: { done: 1 },
  },
  stream: {
    reset: "!aresetn",
    inputs: { s_valid: 1, m_ready: 1, a: 8, b: 8, c: 16, s_tag: 3 },
    data: { y: 17 },
    control: { s_ready: 1, m_valid: 1, m_tag: 3 },
  },
  engine: {
    reset: "!rst_n",
    inputs: { push: 1, din: 8, start: 1, len: 3, op: 2, gain: 6, base: 8 },
    data: { result: 17 },
    control: { full: 1, level: 3, wr_addr: 8, write: 1, state: 2, left: 3 },
  },
};

/** Gives every module of these files a prefix, so that two versions of a design can be compiled together. */
function renamed(text, prefix) {
  const names = new Set([...text.matchAll(/^\s*module\s+(\w+)/gm)].map(([, name]) => name));
  return text.replace(/(?<![\w.`$])\w+(?=\s*[#(;]|\s+\w+\s*\()/g, (word) => (names.has(word) ? prefix + word : word));
}

/**
 * `exact` and `approximate` are Verilog texts. Returns each data word's mean and largest distance over the cycles in which
 * the exact one is known, and the cycles in which control differs, data is unknown, or reset leaves data.
 */
export async function runSideBySide(folder, top, exact, approximate, { runs, cycles, ports = DESIGNS[top] }) {
  const { reset, inputs, data, control } = ports;
  const each = (words, write) =>
    Object.entries(words)
      .map(([name, width]) => write(name, Math.abs(width), width < 0))
      .join("\n");
  const instance = (
    module,
    side,
  ) => `${module} ${side} (.clk(clk), .${reset.replace("!", "")}(${reset[0] === "!" ? "!" : ""}resetting),
    ${[...Object.keys(inputs).map((name) => `.${name}(${name})`), ...Object.keys({ ...data, ...control }).map((name) => `.${name}(${side}_${name})`)]});`;
  const bench = `module bench;
  reg clk = 0, resetting = 0;
  integer run, cycle, seed = 7, wrong_control = 0, unknown = 0, wrong_reset = 0;
  real gap;
  ${each(inputs, (name, width) => `reg [${width - 1}:0] ${name} = 0;`)}
  ${each({ ...data, ...control }, (name, width, signed) => `wire ${signed ? "signed" : ""} [${width - 1}:0] ours_${name}, theirs_${name};`)}
  ${each(data, (name) => `real sum_${name} = 0, worst_${name} = 0, y_${name}, z_${name};`)}
  ${instance(`exact_${top}`, "theirs")}
  ${instance(top, "ours")}
  task tick; begin #5 clk = 1; #5 clk = 0; #5; end endtask
  initial begin
    for (run = 0; run < ${runs}; run = run + 1) begin
      #5 resetting = 1;
      repeat (4) tick;
      ${each(data, (name) => `if (theirs_${name} === 0 && ours_${name} !== 0) wrong_reset = wrong_reset + 1;`)}
      resetting = 0;
      for (cycle = 0; cycle < ${cycles}; cycle = cycle + 1) begin
        ${each(inputs, (name) => `${name} = {$random(seed), $random(seed)} >> 8;`)}
        tick;
        ${each(control, (name) => `if (^theirs_${name} !== 1'bx && ours_${name} !== theirs_${name}) wrong_control = wrong_control + 1;`)}
        ${each(
          data,
          (name) => `if (^theirs_${name} !== 1'bx) begin
          if (^ours_${name} === 1'bx) unknown = unknown + 1;
          y_${name} = theirs_${name}; z_${name} = ours_${name};
          gap = y_${name} > z_${name} ? y_${name} - z_${name} : z_${name} - y_${name};
          sum_${name} = sum_${name} + gap;
          if (gap > worst_${name}) worst_${name} = gap;
        end`,
        )}
      end
    end
    $display("%0d %0d %0d", wrong_control, unknown, wrong_reset);
    ${each(data, (name) => `$display("%.9g %.9g", sum_${name} / ${runs * cycles}, worst_${name});`)}
  end
endmodule
`;
  writeFileSync(join(folder, "bench.v"), [bench, renamed(exact, "exact_"), approximate].join("\n"));
  const [[wrongControl, unknown, wrongAfterReset], ...words] = (await simulate(folder, ["bench.v"]))
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number));
  const widths = Object.values(data).map(Math.abs);
  return {
    faults: { wrongControl, unknown, wrongAfterReset },
    med: Math.max(...words.map(([mean]) => mean)),
    nmed: Math.max(...words.map(([mean], at) => mean / (2 ** widths[at] - 1))),
    wce: Math.max(...words.map(([, worst]) => worst)),
    words,
  };
}

export const NO_FAULTS = { wrongControl: 0, unknown: 0, wrongAfterReset: 0 };

export async function simulate(folder, files) {
  const compiled = await run("iverilog", ["-o", "bench", ...files], { cwd: folder });
  if (compiled.status !== 0) throw new Error(compiled.stderr);
  const { stdout } = await run("vvp", ["-n", "bench"], { cwd: folder });
  return stdout;
}

export const textOf = (...path) => readFileSync(join(...path), "utf8");

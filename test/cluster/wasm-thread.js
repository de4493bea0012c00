// A pool thread that takes WebAssembly memory in the way that its task names.
import { yosys } from "#dist/shared/formats/yosys.js";
import { Arena } from "#dist/shared/simulation/arena.js";

const multiplier = (bits) =>
  `module m(input [${bits - 1}:0] a, b, output [${2 * bits - 1}:0] p); assign p = a * b; endmodule`;
const synthesise = async (bits) => (await yosys("read_verilog m.v; techmap", { "m.v": multiplier(bits) })).succeeded;
const arena = () => new Arena(60 * 2 ** 20);

const TASKS = {
  "a small design": () => synthesise(4),
  "a huge file": () =>
    yosys("read_verilog m.v", {
      "m.v": `module m; wire [15999999:0] ${"abcdefgh".split("").map((name) => `${name} = ~0`)}; endmodule`,
    }),
  "many arenas at once": () => Array.from({ length: 20 }, arena).length,
  "many arenas in turn": () => Array.from({ length: 20 }, () => arena().allocate(8)).length,
};

export default ({ task }) => TASKS[task]();

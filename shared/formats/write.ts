export { writeAiger } from "./aiger/writer.ts";
export { writeBlif } from "./blif/writer.ts";
export { writeVerilog } from "./verilog/writer.ts";

// The built-in graphs.
import { InputError } from "../base/input-error.ts";
import { DCT_BITS, DCT_MATRIX } from "./dct.ts";
import type { Graph, NodeSpec } from "./graph.ts";

/** Collects nodes. Each function returns the id of the one that it adds. */
class GraphBuilder {
  readonly nodes: NodeSpec[] = [];

  inputs(count: number, width: number, signed = false): string[] {
    return Array.from({ length: count }, (_, index) => this.put({ id: `x${index}`, op: "input", width, signed }));
  }

  constant(value: number): string {
    const id = value < 0 ? `minus${-value}` : `c${value}`;
    return this.nodes.some((node) => node.id === id) ? id : this.put({ id, op: "const", value });
  }

  join(op: "add" | "sub" | "mul", a: string, b: string, id = this.fresh(op)): string {
    return this.put({ id, op, in: [a, b] });
  }

  times(a: string, factor: number): string {
    return this.join("mul", a, this.constant(factor));
  }

  sum(terms: readonly string[], id?: string): string {
    if (terms.length === 1) return terms[0];
    const half = terms.length >> 1;
    return this.join("add", this.sum(terms.slice(0, half)), this.sum(terms.slice(half)), id);
  }

  dot(terms: readonly string[], factors: readonly number[], id?: string): string {
    const products = terms.map((term, index) => this.times(term, factors[index]));
    return this.sum(products, id);
  }

  shift(a: string, by: number): string {
    return this.put({ id: this.fresh("shift"), op: "shift", in: [a], by });
  }

  abs(a: string): string {
    return this.put({ id: this.fresh("abs"), op: "abs", in: [a] });
  }

  pixel(a: string, id: string): string {
    return this.put({ id, op: "clamp", in: [a], min: 0, max: 255 });
  }

  private fresh(op: NodeSpec["op"]): string {
    return `${op}${this.nodes.filter((node) => node.op === op).length}`;
  }

  private put(node: NodeSpec): string {
    this.nodes.push(node);
    return node.id;
  }
}

function sobel(builder: GraphBuilder): string[] {
  const x = builder.inputs(9, 8);
  const side = (first: number, step: number) =>
    builder.sum([builder.shift(x[first + step], 1), x[first], x[first + 2 * step]]);
  const gradients = [builder.join("sub", side(2, 3), side(0, 3)), builder.join("sub", side(6, 1), side(0, 1))];
  return [builder.pixel(builder.sum(gradients.map((gradient) => builder.abs(gradient))), "y")];
}

/** Bins 5 to 7 of a real signal mirror bins 3 to 1, and bins 0 and 4 are real. */
function fft(builder: GraphBuilder): string[] {
  const x = builder.inputs(8, 12, true);
  const butterfly = (a: string, b: string, ids: readonly string[] = []) => [
    builder.join("add", a, b, ids[0]),
    builder.join("sub", a, b, ids[1]),
  ];
  const [[s0, d0], [s1, d1], [s2, d2], [s3, d3]] = [0, 1, 2, 3].map((index) => butterfly(x[index], x[index + 4]));
  const [even] = butterfly(s0, s2, ["even", "re2"]);
  const [odd] = butterfly(s3, s1, ["odd", "im2"]);
  butterfly(even, odd, ["re0", "re4"]);
  const [sum, difference] = butterfly(d1, d3);
  // 181 / 256 is the twiddle factor, the root of a half.
  const [real, imaginary] = [builder.times(difference, 181), builder.times(sum, -181)].map((id) =>
    builder.shift(id, -8),
  );
  butterfly(d0, real, ["re1", "re3"]);
  butterfly(imaginary, d2, ["im3", "im1"]);
  return ["re0", "re1", "im1", "re2", "im2", "re3", "im3", "re4"];
}

/** Eight points, by the symmetries of the matrix. `offset` is added to each result. */
function inverseDct(builder: GraphBuilder, x: readonly string[], offset: number): string[] {
  const part = (rows: readonly number[], n: number) =>
    builder.dot(
      rows.map((k) => x[k]),
      rows.map((k) => DCT_MATRIX[k][n]),
    );
  const mirrored = (first: readonly string[], second: readonly string[]) => [
    ...first.map((term, n) => builder.join("add", term, second[n])),
    ...first.map((term, n) => builder.join("sub", term, second[n])).reverse(),
  ];
  const level = builder.join("add", part([0], 0), builder.constant((offset + 0.5) * 2 ** DCT_BITS));
  const even = mirrored(mirrored([level], [part([4], 0)]), [part([2, 6], 0), part([2, 6], 1)]);
  const odd = [0, 1, 2, 3].map((n) => part([1, 3, 5, 7], n));
  return mirrored(even, odd).map((id) => builder.shift(id, -DCT_BITS));
}

function idct(builder: GraphBuilder): string[] {
  const x = builder.inputs(64, 12, true);
  const eight = [...DCT_MATRIX.keys()];
  const pass = (at: (line: number, index: number) => string, offset: number) =>
    eight.map((line) => eight.map((index) => at(line, index))).map((line) => inverseDct(builder, line, offset));
  const columns = pass((column, row) => x[8 * row + column], 0);
  const pixels = pass((row, column) => columns[column][row], 128).flat();
  return pixels.map((id, index) => builder.pixel(id, `y${index}`));
}

const LOW_PASS = [-5, 6, 45, 82, 82, 45, 6, -5];
const GAUSSIAN = [22, 31, 22, 31, 44, 31, 22, 31, 22];

const GRAPHS: Readonly<Record<string, Pick<Graph, "feed" | "rows"> & { draw(builder: GraphBuilder): string[] }>> = {
  adder: { feed: "block", rows: 1, draw: (builder) => [builder.sum(builder.inputs(2, 16), "y")] },
  tree: { feed: "block", rows: 1, draw: (builder) => [builder.sum(builder.inputs(8, 16), "y")] },
  fir: { feed: "slide", rows: 1, draw: (builder) => [builder.dot(builder.inputs(8, 12, true), LOW_PASS, "y")] },
  blur: {
    feed: "slide",
    rows: 3,
    draw: (builder) => [builder.pixel(builder.shift(builder.dot(builder.inputs(9, 8), GAUSSIAN), -8), "y")],
  },
  sobel: { feed: "slide", rows: 3, draw: sobel },
  fft: { feed: "block", rows: 1, draw: fft },
  idct: { feed: "dct", rows: 8, draw: idct },
};

const BUILT_IN_GRAPHS = Object.keys(GRAPHS);

export function builtInGraph(name: string): Graph {
  if (!BUILT_IN_GRAPHS.includes(name)) {
    throw new InputError(`no such built-in graph; choose from ${BUILT_IN_GRAPHS.join(", ")}`);
  }
  const { feed, rows, draw } = GRAPHS[name];
  const builder = new GraphBuilder();
  const outputs = draw(builder);
  return { name, feed, rows, nodes: builder.nodes, outputs };
}

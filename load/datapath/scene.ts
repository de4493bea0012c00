import { Random } from "../../shared/base/random.ts";
import type { Samples } from "../../shared/datapath/samples.ts";

/** A grey test picture with what photographs have: slopes, edges, fine texture and a little noise. */
export function scene(rows: number, columns = rows): Samples {
  const random = new Random(1);
  const shadeAt = (x: number, y: number) => {
    if (Math.hypot(x - 0.72, y - 0.24) < 0.12) return 245;
    if (x > 0.14 && x < 0.36 && y > 0.3 && y < 0.8) return Math.sin(90 * x) > 0 && Math.sin(70 * y) > 0 ? 225 : 35;
    const ridge = 0.58 + 0.07 * Math.sin(9 * x) + 0.02 * Math.sin(31 * x);
    return y < ridge ? 130 + 130 * y : 70 + 28 * Math.sin(260 * x * y) + 20 * Math.cos(14 * y);
  };
  const values = Uint8ClampedArray.from({ length: rows * columns }, (_, at) => {
    return shadeAt((at % columns) / columns, Math.floor(at / columns) / rows) + 2 * random.gaussian();
  });
  return { kind: "picture", planes: 1, rows, columns, values };
}

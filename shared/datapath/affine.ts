// Affine forms whose noise symbols are whole distributions. A symbol that reaches a node along two paths is known to be
// the same there, and a form never has more terms than there are nodes before it.
import { type Histogram, meanOf, point, productOf, sumOf } from "./histogram.ts";

interface NoiseSymbol {
  readonly histogram: Histogram;
}

export interface Form {
  readonly constant: number;
  readonly gains: ReadonlyMap<NoiseSymbol, number>;
}

export const constantForm = (constant: number): Form => ({ constant, gains: new Map() });

/** A variable that is independent of all others. */
export function freshForm(histogram: Histogram): Form {
  if (histogram.least === histogram.most) return constantForm(histogram.least);
  return { constant: 0, gains: new Map([[{ histogram }, 1]]) };
}

/** x + gain * y. */
export function plus(x: Form, y: Form, gain = 1): Form {
  const gains = new Map(x.gains);
  for (const [symbol, own] of y.gains) {
    const total = (gains.get(symbol) ?? 0) + gain * own;
    if (total === 0) gains.delete(symbol);
    else gains.set(symbol, total);
  }
  return { constant: x.constant + gain * y.constant, gains };
}

export const scaled = (x: Form, gain: number) => plus(constantForm(0), x, gain);

/** Linear about the means, with a new symbol for the rest. */
export function times(x: Form, y: Form): Form {
  const [xMean, yMean] = [x, y].map((form) => meanOf(distributionOf(form)));
  const [xRest, yRest] = [plus(x, constantForm(-xMean)), plus(y, constantForm(-yMean))];
  const linear = plus(plus(constantForm(xMean * yMean), xRest, yMean), yRest, xMean);
  return plus(linear, freshForm(productOf(distributionOf(xRest), distributionOf(yRest))));
}

export function distributionOf({ constant, gains }: Form): Histogram {
  let sum = constant === 0 ? undefined : point(constant);
  for (const [{ histogram }, gain] of gains)
    sum = !sum && gain === 1 ? histogram : sumOf(sum ?? point(0), histogram, gain);
  return sum ?? point(0);
}

// All that the analytic models say of one built-in adder.
import { canCancel, chainError } from "./adder-chain.ts";
import { modelAdder, worstError } from "./adder-model.ts";
import { type NamedAdder, namedAdder } from "./catalogue.ts";
import { type ModelDistribution, operandSlices } from "./operand-slices.ts";
import { stallProbability } from "./speculative-adder.ts";

export interface AdderQuestion {
  readonly inputs?: ModelDistribution;
  /** The number of adders whose errors add up. */
  readonly chain?: number;
  readonly distribution?: boolean;
  readonly onNote?: (note: string) => void;
}

/** A figure that cannot be had is absent, and a note says why. */
export interface AdderReport {
  readonly er?: number;
  readonly med?: number;
  readonly mse?: number;
  readonly bias?: number;
  /** Over all operands, however unlikely. */
  readonly wce: bigint;
  readonly isExact: boolean;
  readonly stallProbability?: number;
  readonly meanCycles?: number;
  readonly relativeCosts?: NamedAdder["relativeCosts"];
  readonly distribution?: readonly { readonly error: bigint; readonly probability: number }[];
}

const finite = (value?: number) => (Number.isFinite(value) ? value : undefined);

export function reportOnAdder(name: string, question: AdderQuestion = {}): AdderReport {
  const { inputs = { kind: "uniform" }, chain = 1, distribution: wantsDistribution = false, onNote } = question;
  const { design, signed, stallRun, relativeCosts } = namedAdder(name);
  const { slices, isExact } = operandSlices(inputs, design.width, signed);
  const uniform = modelAdder(design);
  const withDistribution = wantsDistribution || (chain > 1 && canCancel(uniform));
  const one =
    inputs.kind === "uniform" && !withDistribution ? uniform : modelAdder(design, { slices, withDistribution });
  const { er, med, mse, bias, distribution } = chainError(one, chain);
  const stall = stallRun && inputs.kind === "uniform" ? stallProbability(design.width, stallRun) : undefined;
  if (stallRun) onNote?.("the errors are those of the guess; the recovered sum is exact");
  if (er === undefined) onNote?.("er and med need the chain's distribution, which has too many values");
  else if (wantsDistribution && !distribution) onNote?.("the distribution has too many values to list");
  if (!Number.isFinite(mse)) onNote?.("figures beyond 1e308 are left out");
  return {
    er,
    med: finite(med),
    mse: finite(mse),
    bias: finite(bias),
    wce: BigInt(chain) * worstError(uniform),
    isExact: isExact && chain === 1,
    stallProbability: stall,
    meanCycles: stall === undefined ? undefined : 1 + stall,
    relativeCosts,
    distribution:
      wantsDistribution && distribution
        ? [...distribution]
            .map(([error, probability]) => ({ error, probability }))
            .sort((left, right) => (left.error < right.error ? -1 : 1))
        : undefined,
  };
}

// All the figures that are reported of a netlist: those of its logic under both power models, and with its registers.
import { libraryOf, type Target } from "../circuit/cell-library.ts";
import type { Register } from "../circuit/circuit.ts";
import type { Network } from "../circuit/network.ts";
import type { InputDistribution } from "../simulation/distribution.ts";
import type { CostDetails } from "./cost-details.ts";
import { areaOf, type Costs, delayOf, type PowerModel, roundedArea, totalOf } from "./costs.ts";
import { glitchActivityOf } from "./glitch-power.ts";
import { powerOf, signalProbabilities, toggleRate } from "./power.ts";
import { registerCostsOf } from "./register-costs.ts";

export interface CostSetting {
  readonly target: Target;
  readonly inputs: InputDistribution;
  readonly powerModel?: PowerModel;
  readonly registers?: readonly Register[];
}

export function designCostsOf(network: Network, setting: CostSetting): Costs & CostDetails {
  const { target, inputs, powerModel, registers = [] } = setting;
  const library = libraryOf(target);
  const ones = signalProbabilities(network, inputs);
  const zeroDelay = powerOf(network, target, ones);
  const isChosen = powerModel === "glitch";
  const timed =
    library || isChosen ? glitchActivityOf(network, target, inputs, isChosen ? "chosen" : "shown") : undefined;
  const chosen = timed && isChosen ? timed : { ...zeroDelay, toggles: ones.map(toggleRate) };
  const { leakage } = zeroDelay;
  const flipFlops =
    library && registers.length > 0 ? registerCostsOf(network, registers, library, chosen.toggles) : undefined;
  const registerPower = flipFlops?.power;
  return {
    area: areaOf(network, target),
    delay: delayOf(network, target),
    power: totalOf({ ...chosen, leakage }),
    zeroDelayPower: totalOf(zeroDelay),
    ...(timed && { glitchPower: totalOf({ ...timed, leakage }) }),
    ...(flipFlops && { registerArea: roundedArea(flipFlops.area) }),
    ...(registerPower !== undefined && { registerPower: Number(registerPower.toPrecision(6)) }),
    totalArea: roundedArea(areaOf(network, target, { withOutputBuffers: true }) + (flipFlops?.area ?? 0)),
    ...((!flipFlops || registerPower !== undefined) && {
      totalPower: totalOf({ ...chosen, leakage: leakage + (registerPower ?? 0) }),
    }),
  };
}

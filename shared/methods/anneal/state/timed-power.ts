import type { Random } from "../../../base/random.ts";
import type { Target } from "../../../circuit/cell-library.ts";
import type { Network } from "../../../circuit/network.ts";
import { timedInputsOf } from "../../../mapping/glitch-power.ts";
import { type TimedInputs, type TimedRun, TimedSimulator } from "../../../mapping/timed-simulator.ts";
import { settleAlike } from "../../../mapping/waveform.ts";
import type { InputDistribution } from "../../../simulation/distribution.ts";
import type { MatchLibrary } from "../moves/match-library.ts";
import { TUNING } from "../tuning.ts";

export interface TimedPowerSetting {
  readonly target: Target;
  readonly inputs: InputDistribution;
  /** From one vector to the next. */
  readonly steps: number;
}

interface Rating {
  readonly network: Network;
  readonly run: TimedRun;
  readonly cost: number;
}

/**
 * A netlist's power with glitches, in the search's unit of cost. A move shifts edges all the way to the outputs, so its
 * price is found by simulating again all that it touches.
 */
export class TimedPower {
  /** The first cost plus all accepted changes, which new vectors leave as it is. */
  cost: number;
  private readonly setting: TimedPowerSetting;
  private readonly matchLibrary: MatchLibrary;
  private readonly random: Random;
  private readonly spend: (nanoseconds: number) => void;
  private readonly simulator: TimedSimulator;
  private inputs: TimedInputs;
  private present: Rating;
  private tried?: Rating;

  constructor(
    network: Network,
    setting: TimedPowerSetting,
    { matchLibrary, random }: { readonly matchLibrary: MatchLibrary; readonly random: Random },
    spend: (nanoseconds: number) => void,
  ) {
    this.setting = setting;
    this.matchLibrary = matchLibrary;
    this.random = random;
    this.spend = spend;
    this.simulator = new TimedSimulator(setting.target, network);
    this.inputs = this.draw(network);
    this.present = this.rate(network);
    this.cost = this.present.cost;
  }

  /** New vectors, so that the search does not fit itself to a few. */
  redraw(): void {
    this.inputs = this.draw(this.present.network);
    this.present = this.rate(this.present.network);
  }

  changeWith(network: Network): number {
    this.tried = this.rate(network, this.present.run);
    return this.tried.cost - this.present.cost;
  }

  /** Whether the outputs of the last netlist that was tried settle to the present ones' values after every vector. */
  settlesAlike(): boolean {
    const [present, tried] = [this.present, this.tried ?? this.present].map(({ network, run }) =>
      network.outputs.map((output) => run.signals[output]),
    );
    return present.every((waveform, output) => settleAlike(waveform, tried[output]));
  }

  /** The last netlist that was tried becomes the present one. */
  keep(): void {
    if (!this.tried) return;
    this.cost += this.tried.cost - this.present.cost;
    this.present = this.tried;
  }

  private draw({ inputCount }: Network): TimedInputs {
    const { random } = this;
    return timedInputsOf(this.setting.inputs, inputCount, this.setting.steps, random.seed(), random.float());
  }

  private rate(network: Network, earlier?: TimedRun): Rating {
    const run = this.simulator.run(network, this.inputs, earlier);
    const { gate, event } = TUNING.nanoseconds.timedPower;
    this.spend(gate * network.gates.length + event * run.events);
    let cost = (run.switching + run.internal) / this.matchLibrary.powerUnit;
    for (const one of network.gates) {
      const type = this.matchLibrary.typeOf(one);
      cost += (type.paired ?? type).idleCost;
    }
    return { network, run, cost };
  }
}

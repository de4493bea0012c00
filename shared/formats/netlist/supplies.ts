// What placement adds to a netlist and has no part in its logic: supplies, and cells that only take them.

const POWER = /^(?:[ad]?(?:vdd|vcc)[a-z]{0,2}\d?|vpwr|vpb|vnw|vbp|kapwr|lowlvpwr|vpwrin|pwr)!?$/i;
const GROUND = /^(?:[ad]?(?:vss|gnd)[a-z]{0,2}\d?|vgnd|vnb|vpw|vbn)!?$/i;

/** The level of a supply pin or net, by its name; nothing for any other. */
export function supplyLevelOf(name: string): boolean | undefined {
  return POWER.test(name) ? true : GROUND.test(name) ? false : undefined;
}

export const isSupply = (name: string) => supplyLevelOf(name) !== undefined;

/** A tap, filler, decap or antenna diode, where the library leaves it out. `signalPins` are those that are connected. */
export function isPhysicalOnly(type: string, signalPins: number): boolean {
  return signalPins === 0 || (signalPins === 1 && /antenna|diode/i.test(type));
}

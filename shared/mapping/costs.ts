/** In the target's units. For LUTs, `area` counts those of two or more inputs and `delay` counts levels. */
export interface Costs {
  readonly area: number;
  readonly delay: number;
  readonly power: number;
}

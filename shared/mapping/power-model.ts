/** `zero-delay` counts what changes from one settled state to the next; `glitch` counts every toggle on the way. */
export const POWER_MODELS = ["zero-delay", "glitch"] as const;
export type PowerModel = (typeof POWER_MODELS)[number];

// Which methods a study runs, and with what options.
import { z } from "zod";
import { InputError } from "../../base/input-error.ts";
import type { Constraints, Json, Method, StudyFacts } from "../../methods/method.ts";
import type { StudySpec } from "../records/records.ts";

export interface OptionHelp {
  readonly name: string;
  readonly default?: Json;
  readonly choices?: readonly Json[];
  readonly description?: string;
}

export function methodNamed(methods: readonly Method[], name: string): Method {
  const method = methods.find((candidate) => candidate.name === name);
  if (method) return method;
  throw new InputError(`there is no method "${name}"; choose from ${methods.map((known) => known.name).join(", ")}`);
}

export function optionsHelpOf(method: Method): OptionHelp[] {
  const { properties = {} } = z.toJSONSchema(method.options, { io: "input", unrepresentable: "any" });
  return Object.entries(properties).map(([name, schema]) => {
    if (typeof schema === "boolean") return { name };
    return { name, default: schema.default as Json, choices: schema.enum, description: schema.description };
  });
}

/** The user's settings over the method's defaults. */
export function optionsOf(method: Method, spec: Pick<StudySpec, "options">): unknown {
  const settings = spec.options[method.name] ?? {};
  const parsed = method.options.safeParse(settings);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(`the option ${[method.name, ...path].join(".")} is wrong: ${message}`);
}

export function constraintsOf(
  { limit, furtherLimits, goal, minimize, powerModel, guaranteed }: StudySpec,
  maxDelay: number | undefined,
): Constraints {
  return { limit, furtherLimits, goal, minimize, powerModel, maxDelay, guaranteed };
}

export function factsOf(spec: StudySpec, maxDelay: number | undefined): Omit<StudyFacts, "baseline"> {
  const { inputCount, outputCount } = spec.circuit;
  return {
    ...constraintsOf(spec, maxDelay),
    targetKind: spec.target.kind,
    exact: spec.parts.exact,
    inputCount,
    outputCount,
    ...(spec.parts.scope && { scope: spec.cycles !== undefined || spec.blocks ? "strict" : "per-cycle" }),
  };
}

function unsupportedReasonOf(method: Method, facts: Omit<StudyFacts, "baseline">, spec: StudySpec) {
  if (facts.scope === "strict" && !method.keepsScope)
    return "it changes the whole netlist and measures single cycles, which --cycles and --only rule out";
  return method.unsupportedReason?.(facts, optionsOf(method, spec));
}

/** Refuses, before any work is done, methods and options that the study could not use. */
export function checkMethods(spec: StudySpec, methods: readonly Method[]): void {
  for (const [name, settings] of Object.entries(spec.options)) {
    const method = methodNamed(methods, name);
    const known = optionsHelpOf(method).map((option) => option.name);
    const unknown = Object.keys(settings).find((option) => !known.includes(option));
    if (unknown !== undefined) {
      throw new InputError(`${name} has no option "${unknown}"; it has ${known.join(", ") || "none"}`);
    }
    if (spec.methods && !spec.methods.includes(name)) {
      throw new InputError(`an option of ${name} is set, but the study's methods are ${spec.methods.join(", ")}`);
    }
    optionsOf(method, spec);
  }
  const facts = factsOf(spec, spec.maxDelay?.isRelative ? undefined : spec.maxDelay?.value);
  for (const name of spec.methods ?? []) {
    const method = methodNamed(methods, name);
    const unsupportedReason = unsupportedReasonOf(method, facts, spec);
    if (unsupportedReason) throw new InputError(`${name} cannot work on this study: ${unsupportedReason}`);
  }
}

/** The study's methods, each with its prior share. */
export function priorsOf(spec: StudySpec, facts: StudyFacts, methods: readonly Method[]): Map<Method, number> {
  const shareOf = (method: Method) => method.share?.(facts) ?? 1;
  if (spec.methods) {
    const named = spec.methods.map((name) => methodNamed(methods, name));
    return new Map(named.map((method) => [method, shareOf(method) || 1]));
  }
  const willing = methods.filter((method) => !unsupportedReasonOf(method, facts, spec));
  return new Map(willing.filter((method) => shareOf(method) > 0).map((method) => [method, shareOf(method)]));
}

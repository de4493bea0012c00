// A datapath as a command names it, with the operators that it takes from studies.
import { InputError } from "../../base/input-error.ts";
import { builtInGraph } from "../../datapath/built-in.ts";
import { type Datapath, datapathOf, type Graph, isArithmetic, refuse } from "../../datapath/graph.ts";
import { type Operator, operatorOf, STUDY_PREFIX, type StoredOperators, unitsOf } from "../../datapath/operators.ts";
import { operatorReader } from "../../datapath/stored.ts";
import { decodeNetwork } from "../../formats/network-codec.ts";
import { readJsonFile } from "../../formats/text/json.ts";
import { readSourceFile } from "../../formats/text/source-file.ts";
import { datapathOptions, datapath as method, noteSchema } from "../../methods/datapath/index.ts";
import type { Point } from "../../methods/method.ts";
import { frontDocument, spreadPoints } from "../front/front-document.ts";
import { loadStudyInputs } from "../records/study-inputs.ts";
import type { StudyService } from "../service.ts";

const BUILT_IN = "gen:";
const POINTS_OF_A_FRONT = 16;

/** Opens the studies only when they are needed. */
export type WithStudies = <Result>(use: (service: StudyService) => Promise<Result>) => Promise<Result>;

export interface LoadedDatapath {
  readonly datapath: Datapath;
  readonly stored: StoredOperators;
  /** Of a study's design: what its certificate does not cover. */
  readonly caveat?: string;
}

/** Says where a fault in the user's input lies. */
async function within<Result>(file: string, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.message, { file }) : error;
  }
}

/** `study:NAME`, or `study:NAME/POINT` with a point's id or `best`. */
function splitReference(reference: string): { name: string; id?: string } {
  const [, name, id] = /^(.*?)(?:\/(p\d+-\d+|best))?$/s.exec(reference.slice(STUDY_PREFIX.length)) ?? [];
  return { name, id };
}

async function pointOf(service: StudyService, name: string, id = "best"): Promise<Point> {
  const point = id === "best" ? (await service.status(name)).best : await service.point(name, id);
  if (!point) throw new InputError(`the study "${name}" has no point yet`);
  if (point.operating) throw new InputError(`${point.id} is a point of a voltage sweep, and not a logic design`);
  return point;
}

/** The operators that a reference stands for, by their lasting names: its point, or some spread over its front. */
export async function studyOperators(service: StudyService, reference: string): Promise<Record<string, Operator>> {
  const { name, id } = splitReference(reference);
  const { spec } = await service.status(name);
  const { shell, ...exact } = await loadStudyInputs(spec.parts, (hash) => service.blob(hash));
  const read = await within(reference, () => operatorReader(shell, exact));
  const points = id
    ? [await pointOf(service, name, id)]
    : spreadPoints(await frontDocument(service, name), POINTS_OF_A_FRONT);
  const operators: Record<string, Operator> = {};
  for (const point of points
    .filter(({ operating }) => !operating)
    .sort((first, second) => first.error - second.error)) {
    operators[`${STUDY_PREFIX}${name}/${point.id}`] = read(decodeNetwork(await service.blob(point.netlist)));
  }
  return operators;
}

/** A key is a node's id, or else `add`, `sub` or `mul` for all such nodes that are not named themselves. */
export function withOperators(graph: Graph, operators: Readonly<Record<string, string>>): Graph {
  const chosen = new Map(Object.entries(operators));
  for (const key of chosen.keys()) {
    if (graph.nodes.some((node) => isArithmetic(node) && (node.id === key || node.op === key))) continue;
    refuse({ id: key }, "the graph has no adder or multiplier with this id, or of this kind");
  }
  const nodes = graph.nodes.map((node) =>
    isArithmetic(node) ? { ...node, operator: chosen.get(node.id) ?? chosen.get(node.op) ?? node.operator } : node,
  );
  return { ...graph, nodes };
}

async function designOf(service: StudyService, reference: string) {
  const { name, id } = splitReference(reference);
  const { spec } = await service.status(name);
  const { graph, stored } = datapathOptions.parse(spec.options[method.name] ?? {});
  if (!graph) throw new InputError(`the study "${name}" is not one of "axfront datapath explore"`);
  const point = await pointOf(service, name, id);
  const operators = noteSchema.safeParse(point.note).data?.operators;
  if (!operators && point.certificate.upperBound > 0) throw new InputError(`${point.id} is not a choice of operators`);
  // A point names every operator that is not exact, those that the graph fixed too.
  const nodes = graph.nodes.map((node) => (isArithmetic(node) ? { ...node, operator: undefined } : node));
  const caveat = `the limit on ${spec.limit.metric} holds for the study's ${spec.inputs} inputs; other data may exceed it`;
  return { json: withOperators({ ...graph, nodes }, operators ?? {}), stored, caveat };
}

/** From a file, `gen:NAME` or `study:NAME[/POINT]`. Every operator is known to fit its node. */
export async function loadDatapath(
  source: string,
  operators: Readonly<Record<string, string>>,
  withStudies: WithStudies,
): Promise<LoadedDatapath> {
  const design = source.startsWith(STUDY_PREFIX)
    ? await withStudies((service) => designOf(service, source))
    : undefined;
  const isBuiltIn = source.startsWith(BUILT_IN);
  const json = design?.json ?? (isBuiltIn ? undefined : readJsonFile(await readSourceFile(source), "a dataflow graph"));
  return within(source, async () => {
    const { graph } = datapathOf(isBuiltIn ? builtInGraph(source.slice(BUILT_IN.length)) : json);
    const datapath = datapathOf(withOperators(graph, operators));
    const stored = { ...design?.stored };
    for (const node of datapath.nodes) {
      const name = operatorOf(node);
      if (!name.startsWith(STUDY_PREFIX) || stored[name]) continue;
      const reference = splitReference(name).id ? name : `${name}/best`;
      const found = await within(`node "${node.id}"`, () =>
        withStudies((service) => studyOperators(service, reference)),
      );
      [stored[name]] = Object.values(found);
    }
    datapath.nodes.filter(isArithmetic).forEach(unitsOf(stored));
    return { datapath, stored, caveat: design?.caveat };
  });
}

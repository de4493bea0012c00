import { resolve } from "node:path";
import { Option } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import { DATAPATH_METRICS, GENERATED } from "../../../shared/datapath/choices.ts";
import type { StudySpec } from "../../../shared/study/records/records.ts";
import { plainMetricOption } from "../error-options.ts";
import { launch, type StudyFlags } from "../launch.ts";
import { examples, printNote } from "../output.ts";
import { withService } from "../study-service.ts";
import { loadTargetOption } from "../target-options.ts";
import { parseLimit, parseList } from "../values.ts";
import {
  addInputOptions,
  exactReference,
  type GraphFlags,
  graphCommand,
  type InputFlags,
  loadGraph,
} from "./datapath-options.ts";
import { exploreCommand } from "./explore.ts";

interface Flags extends GraphFlags, InputFlags, StudyFlags, Pick<StudySpec, "goal" | "maxDelay" | "seed"> {
  readonly metric: (typeof DATAPATH_METRICS)[number];
  readonly maxError?: string;
  readonly confidence: number;
  readonly operators: readonly string[];
  readonly guaranteed?: boolean;
  readonly holdOut?: number;
}

/** These mean what they do in `axfront explore`. */
const SHARED =
  /^--(max-error|max-delay|confidence|guaranteed|hold-out|target|dont-use|time|jobs|threads|seed|goal|name|out|detach)$/;

export const datapathExploreCommand = addInputOptions(
  graphCommand("explore", "search the operator at each node for the front of energy against error")
    .addOption(plainMetricOption("how error is measured", DATAPATH_METRICS).default("mse"))
    .addOption(
      new Option(
        "--operators <list>",
        "operators to choose from: names such as loa-m4, study:NAME for its front, or generated",
      )
        .argParser(parseList)
        .default([GENERATED], GENERATED),
    ),
);
for (const option of exploreCommand.options)
  if (SHARED.test(option.long ?? "")) datapathExploreCommand.addOption(option);
datapathExploreCommand
  .addHelpText(
    "after",
    examples(
      "axfront datapath explore gen:fir --metric med --max-error 500",
      "axfront datapath explore gen:blur --max-error 4 --operators study:mul8-1,generated --inputs photo.png",
    ),
  )
  .action((source: string, flags: Flags) => launch(() => prepare(source, flags), flags));

async function prepare(source: string, flags: Flags) {
  const { STUDY_PREFIX } = await import("../../../shared/datapath/operators.ts");
  const { datapath: method, datapathOptions } = await import("../../../shared/methods/datapath/index.ts");
  const { checkOperators } = await import("../../../shared/methods/datapath/operator-choices.ts");
  const { studyOperators } = await import("../../../shared/study/setup/load-datapath.ts");
  const { prepareStudy } = await import("../../../shared/study/setup/prepare.ts");
  const { asJson } = await import("../../../shared/study/records/records.ts");
  const { metric, maxError, confidence, goal, maxDelay, seed, name, guaranteed, holdOut, out, jobs, store, server } =
    flags;
  if (maxError === undefined) throw new InputError(`--max-error is required: the limit on ${metric} at the outputs`);
  const target = await loadTargetOption(flags);
  const { datapath, stored: fixed } = await loadGraph(source, flags);
  const stored = { ...fixed };
  const operators: string[] = [];
  for (const operator of flags.operators) {
    const isStored = operator.startsWith(STUDY_PREFIX);
    const points = isStored ? await withService({ store, server }, (service) => studyOperators(service, operator)) : {};
    Object.assign(stored, points);
    operators.push(...(isStored ? Object.keys(points) : [operator]));
  }
  checkOperators(datapath, operators, stored);
  const settings = asJson(datapathOptions.encode({ graph: datapath.graph, operators, stored }));
  return prepareStudy({
    ...(await exactReference(datapath, flags)),
    ...{ target, goal, maxDelay, seed, name, guaranteed, holdOut },
    minimize: "power",
    methods: [method.name],
    options: { [method.name]: settings as StudySpec["options"][string] },
    limit: { metric, maxError: parseLimit(maxError), confidence },
    budget: jobs === undefined ? { seconds: flags.time } : { jobs },
    out: out === undefined ? undefined : resolve(out),
    onNote: (note) => printNote(`note: ${note}`),
  });
}

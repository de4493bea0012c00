// Stored points as the library hands them out.
import { z } from "zod";
import { checked } from "../../shared/base/checked.ts";
import { InputError } from "../../shared/base/input-error.ts";
import { decodeNetwork } from "../../shared/formats/network-codec.ts";
import type { Point } from "../../shared/methods/method.ts";
import { TABLE_FORMATS } from "../../shared/models/kinds.ts";
import { blockWriter } from "../../shared/study/export/block-files.ts";
import {
  checkModuleName,
  circuitOfPoint,
  writeNetlist,
  writePointFile,
} from "../../shared/study/export/point-files.ts";
import type { FrontDocument } from "../../shared/study/front/front-document.ts";
import { figuresOf } from "../../shared/study/front/metric-filters.ts";
import { loadStudyInputs } from "../../shared/study/records/study-inputs.ts";
import type { StudyService } from "../../shared/study/service.ts";
import { netlistSchema } from "./options.ts";
import type { Design, Exploration, NetlistOptions } from "./types.ts";

export async function designReader(service: StudyService, name: string): Promise<(point: Point) => Promise<Design>> {
  const study = await service.summary(name);
  const studyInputs = await loadStudyInputs(study.spec.parts, (hash) => service.blob(hash));
  return async (point) => {
    const { netlist, gateCount, seed, parent, note, objectives, refuted, furtherCertificates = [], ...figures } = point;
    if (refuted) throw new InputError(`${point.id} is refuted: its ${refuted.metric} is about ${refuted.estimate}`);
    const bytes = await service.blob(netlist);
    const source = () => ({ study, studyInputs, point, network: decodeNetwork(bytes) });
    const write = (kind: "v" | "blif", options: NetlistOptions = {}) => {
      const { module } = checked(netlistSchema, options);
      checkModuleName(module, studyInputs);
      return writeNetlist(kind, source(), module);
    };
    return {
      ...figures,
      furtherCertificates,
      metrics: figuresOf(point),
      circuit: () => circuitOfPoint(studyInputs, study.spec, decodeNetwork(bytes)),
      blocks: await blockWriter(studyInputs.scope, point, (hash) => service.blob(hash)),
      blif: (options) => write("blif", options),
      verilog: (options) => write("v", options),
      lookupTable(format = "csv") {
        const table = writePointFile("lookupTable", source(), { tableFormat: checked(z.enum(TABLE_FORMATS), format) });
        return typeof table === "string" ? Buffer.from(table) : table;
      },
    };
  };
}

export async function explorationOf(service: StudyService, front: FrontDocument): Promise<Exploration> {
  const { study, baseline, voltage, cautions } = front;
  if (!baseline) throw new InputError(`the study "${study}" has not mapped its exact circuit yet`);
  const designOf = await designReader(service, study);
  const points = await Promise.all(front.points.map(designOf));
  return {
    ...{ study, points, cautions },
    baseline: await designOf(baseline),
    exact: await designOf(front.exact ?? baseline),
    best: points.find(({ id }) => id === front.best),
    voltage: voltage && (await Promise.all(voltage.map(designOf))),
  };
}

// The public surface of a build, as lists of short facts by command, method or route.
// What a release `offers` must stay offered. What it `demands` of a caller must not grow.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

/** Enough to show which counts of arguments a command takes. */
const ARGUMENT_COUNTS = [0, 1, 2, 3];

function optionFacts({ long, short, required, optional, argChoices = [], defaultValue, envVar }) {
  return [
    required ? `${long} VALUE` : long,
    ...(optional ? [`${long} VALUE`] : []),
    ...(short ? [`${short} is ${long}`] : []),
    ...argChoices.map((choice) => `${long} ${choice}`),
    ...(["number", "string"].includes(typeof defaultValue) ? [`${long} defaults to ${defaultValue}`] : []),
    ...(envVar ? [`${long} from ${envVar}`] : []),
  ];
}

function commandEntries(command, parent) {
  const name = `${parent} ${command.name()}`;
  const { options, registeredArguments: operands } = command;
  const least = operands.filter(({ required }) => required).length;
  const most = operands.some(({ variadic }) => variadic) ? Number.POSITIVE_INFINITY : operands.length;
  const counts = ARGUMENT_COUNTS.filter((count) => count >= least && count <= most);
  const entry = {
    offers: [...counts.map((count) => `arguments: ${count}`), ...options.flatMap(optionFacts)],
    demands: options.filter((option) => option.mandatory && option.defaultValue === undefined).map(({ long }) => long),
  };
  return [[name, entry], ...command.commands.flatMap((child) => commandEntries(child, name))];
}

/** The types and values of a JSON schema's fields, and the fields that it requires, each by its path. */
function fieldsOf(schema, path, components) {
  if (schema.$ref) {
    const name = schema.$ref.split("/").at(-1);
    return name.startsWith("Json") ? [{ fact: `${path}: any` }] : fieldsOf(components[name], path, components);
  }
  const values = schema.enum ?? ("const" in schema ? [schema.const] : []);
  const properties = Object.entries(schema.properties ?? {});
  const types = [schema.type ?? []].flat().filter(() => values.length + properties.length === 0 && !schema.items);
  return [
    ...values.map((value) => ({ fact: `${path} = ${value}` })),
    ...types.map((type) => ({ fact: `${path}: ${type}` })),
    ...(schema.required ?? []).map((field) => ({ required: `${path}.${field}` })),
    ...properties.flatMap(([field, inner]) => fieldsOf(inner, `${path}.${field}`, components)),
    ...(schema.items ? fieldsOf(schema.items, `${path}[]`, components) : []),
    ...(schema.anyOf ?? schema.oneOf ?? schema.allOf ?? []).flatMap((inner) => fieldsOf(inner, path, components)),
  ];
}

function routeEntry({ parameters = [], requestBody, responses }, components) {
  const bodyFields = (body, path) =>
    Object.values(body?.content ?? {}).flatMap(({ schema = {} }) => fieldsOf(schema, path, components));
  const taken = [
    ...parameters.flatMap((parameter) => [
      ...fieldsOf(parameter.schema, `${parameter.in}.${parameter.name}`, components),
      { required: parameter.required ? `${parameter.in}.${parameter.name}` : undefined },
    ]),
    ...bodyFields(requestBody, "body"),
  ];
  const given = Object.entries(responses).flatMap(([status, body]) => bodyFields(body, status));
  return {
    offers: [...taken, ...given].flatMap(({ fact }) => fact ?? []),
    guarantees: given.flatMap(({ required }) => required ?? []),
    demands: taken.flatMap(({ required }) => required ?? []),
  };
}

async function routeEntries(url) {
  const { paths, components } = await (await fetch(`${url}/openapi.json`)).json();
  const entries = Object.entries(paths).flatMap(([path, operations]) =>
    Object.entries(operations).map(([verb, operation]) => {
      return [`${verb.toUpperCase()} ${path}`, routeEntry(operation, components.schemas)];
    }),
  );
  for (const path of ["/", "/healthz", "/readyz", "/metrics"]) {
    const response = await fetch(url + path);
    await response.arrayBuffer();
    entries.push([`GET ${path}`, { offers: [`status ${response.status}`] }]);
  }
  return entries;
}

/** `root` is a built checkout, and `url` a server of it. */
export async function surfaceOf(root, url) {
  const built = (path) => import(pathToFileURL(join(root, "dist", path)).href);
  const { commands } = await built("services/cli/commands/index.js");
  const stdout = execFileSync(process.execPath, [join(root, "dist/services/cli/main.js"), "methods", "--json"]);
  const methods = JSON.parse(stdout).map(({ name, options }) => {
    const offers = options.flatMap(({ name, choices = [] }) => [name, ...choices.map((value) => `${name}=${value}`)]);
    return [`method ${name}`, { offers }];
  });
  return Object.fromEntries([
    ...commands.flatMap((command) => commandEntries(command, "axfront")),
    ...methods,
    ...(await routeEntries(url)),
    ["library", { offers: Object.keys(await built("services/library/index.js")) }],
  ]);
}

/** How `present` would break a program that was written against `released`. */
export function breaksOf(released, present) {
  return Object.entries(released).flatMap(([scope, { offers, guarantees = [], demands = [] }]) => {
    const now = present[scope];
    if (!now) return `${scope} is gone`;
    const without = (facts = [], others = []) => facts.filter((fact) => !others.includes(fact));
    // A field that is required within a new, optional object demands nothing of an old caller.
    const wasKnown = (field) =>
      !field.includes(".") || offers.some((fact) => fact.startsWith(field.replace(/[^.]*$/, "")));
    const isNewDemand = (field) => /^(query|body)\.[^.]*$/.test(field) || wasKnown(field);
    return [
      ...without(offers, now.offers).map((fact) => `${scope} has lost ${fact}`),
      ...without(guarantees, now.guarantees).map((field) => `${scope} no longer always gives ${field}`),
      ...without(now.demands, demands)
        .filter(isNewDemand)
        .map((field) => `${scope} now requires ${field}`),
    ];
  });
}

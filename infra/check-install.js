// Installs the package outside the checkout as a user would, and uses it with nothing but Node on the PATH.
// node infra/check-install.js [tarball|git]
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const [source = "tarball"] = process.argv.slice(2);
const project = mkdtempSync(join(tmpdir(), "axfront-install-"));
const { devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** A folder of just these commands, so that no Yosys, ABC or compiler can be found. */
function pathWith(...commands) {
  const folder = mkdtempSync(join(project, "bin-"));
  symlinkSync(process.execPath, join(folder, "node"));
  for (const command of commands) {
    symlinkSync(
      execFileSync("sh", ["-c", `command -v ${command}`], { encoding: "utf8" }).trim(),
      join(folder, command),
    );
  }
  return { ...process.env, PATH: folder };
}

// Some of git is shell scripts.
const installing = pathWith("npm", "sh", "git", "sed", "basename", "uname");
const using = pathWith();
const run = (env, command, args, cwd = project) => execFileSync(command, args, { cwd, env, encoding: "utf8" });
const binary = (name) => join(project, "node_modules/.bin", name);
const axfront = (line) => run(using, binary("axfront"), line.split(" "));

function install() {
  if (source === "tarball") run(installing, "npm", ["pack", "--silent", "--pack-destination", project], root);
  const tarball = readdirSync(project).find((file) => file.endsWith(".tgz"));
  const tools = ["typescript", "@types/node"].map((name) => `${name}@${devDependencies[name]}`);
  writeFileSync(join(project, "package.json"), JSON.stringify({ type: "module", private: true }));
  const axfrontSpec = tarball ? `./${tarball}` : `git+${pathToFileURL(root)}`;
  run(installing, "npm", ["install", "--no-audit", "--no-fund", axfrontSpec, ...tools]);
}

function checkContents() {
  const files = readdirSync(join(project, "node_modules/axfront"), { recursive: true });
  const own = files.filter((file) => !file.startsWith("node_modules"));
  const allowed =
    /^(dist$|dist\/(shared|services|bundle|wasm|dashboard|build-hash\.txt$)|docs|package\.json$|README\.md$|LICENSE$)/;
  assert.deepEqual(
    own.filter((file) => !allowed.test(file) || /\.(aig|bench|blif|genlib|lib|pla|v)$/.test(file)),
    [],
  );
  const { packages } = JSON.parse(readFileSync(join(project, "package-lock.json"), "utf8"));
  const unwanted = Object.entries(packages).filter(
    ([name, { license = "" }]) => /SSPL|GPL/i.test(license) || /embedded-mongodb|nats-server/.test(name),
  );
  assert.deepEqual(unwanted, []);
}

function checkCommands() {
  writeFileSync(
    join(project, "mul.v"),
    "module mul(input [4:0] a, b, output [9:0] y);\n assign y = a * b;\nendmodule\n",
  );
  const { baseline, points } = JSON.parse(
    axfront("explore mul.v --metric med --max-error 10 --jobs 3 --out out --json"),
  );
  assert(points.at(-1).area < baseline.area);
  assert(JSON.parse(axfront("measure mul.v out/best.v --json")).med <= 10);
  const { power, baselinePower } = JSON.parse(axfront("voltage mul.v --mode power --ambient 40 --json"));
  assert(power < baselinePower);
}

async function checkServer() {
  const options = { cwd: project, env: using, stdio: ["ignore", "pipe", "inherit"], timeout: 120_000 };
  const server = spawn(binary("axfront"), ["serve", "--port", "0"], options);
  try {
    const [url] = /http:\S+/.exec(await once(server.stdout, "data"));
    const page = await (await fetch(url)).text();
    assert(page.includes(readFileSync(join(dirname(binary("axfront")), "../axfront/dist/dashboard/main.css"), "utf8")));
    const { rows } = await (await fetch(`${url}/api/v1/dashboard/studies/mul-1`)).json();
    assert(rows.length > 1);
  } finally {
    server.kill();
    await once(server, "exit");
  }
}

/** The manual's own example, under the strictest settings. */
function checkLibrary() {
  const [, example] = /```ts\n(.*?)```/s.exec(readFileSync(join(root, "docs/library.md"), "utf8"));
  const compilerOptions = { module: "nodenext", target: "es2023", strict: true, types: ["node"], skipLibCheck: false };
  mkdirSync(join(project, "program"));
  writeFileSync(join(project, "program/example.ts"), example);
  writeFileSync(join(project, "program/tsconfig.json"), JSON.stringify({ compilerOptions }));
  run(using, binary("tsc"), ["--project", "program"]);
  const [, before, after] = /area (\d+) -> (\d+)/.exec(run(using, "node", ["program/example.js"]));
  assert(Number(after) < Number(before));
}

try {
  install();
  checkContents();
  checkCommands();
  await checkServer();
  checkLibrary();
  console.log(`The package works when installed from ${source === "git" ? "git" : "its tarball"}.`);
} finally {
  rmSync(project, { recursive: true, force: true });
}

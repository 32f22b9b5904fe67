// Writes extension.js and the licences of the libraries in it to the given folder, or to out/.
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";

const folder = join(import.meta.dirname, "..");
const out = resolve(process.argv[2] ?? join(folder, "out"));

const { metafile } = await build({
  absWorkingDir: folder,
  entryPoints: ["src/extension.ts"],
  outfile: join(out, "extension.js"),
  bundle: true,
  external: ["vscode"],
  platform: "node",
  target: "node20",
  metafile: true,
});

/** @param {string} library The folder of a package. */
function licence(library) {
  const { name, version, license } = JSON.parse(readFileSync(join(library, "package.json"), "utf8"));
  const files = readdirSync(library).filter((file) => /^(licen[cs]e|thirdpartynotices)/i.test(file));
  if (files.length === 0) {
    throw new Error(`${name} has no licence file`);
  }
  const texts = files.sort().map((file) => readFileSync(join(library, file), "utf8"));
  return `\n======== ${name} v${version} (${license})\n${texts.join("\n")}`;
}

const inputs = Object.keys(metafile.inputs);
const libraries = new Set(inputs.flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
const licences = [...libraries].sort().map((library) => licence(join(folder, library)));
writeFileSync(join(out, "THIRD-PARTY-LICENSES"), licences.join(""));

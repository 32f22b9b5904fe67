// Installs the packages of package-lock.json, unless they are there already.
import { execSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const folder = join(import.meta.dirname, "..");
const wanted = readFileSync(join(folder, "package-lock.json"));
const installed = join(folder, "node_modules", ".installed.json");

if (!existsSync(installed) || !readFileSync(installed).equals(wanted)) {
  execSync("npm ci --ignore-scripts --no-audit --no-fund --loglevel error", { cwd: folder, stdio: "inherit" });
  writeFileSync(installed, wanted);
}

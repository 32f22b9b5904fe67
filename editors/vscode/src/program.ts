// Which program runs. Nothing in the workspace has a say in this.
import { constants } from "node:fs";
import { access } from "node:fs/promises";
import { isAbsolute, join } from "node:path";
import { workspace } from "vscode";

/** The full path of `corpus`. It is never searched for, because a search could end in the workspace. */
export async function findProgram(extensionFolder: string): Promise<string> {
  // The scope of this setting is "machine", so VS Code ignores it in the settings of a workspace.
  const chosen = workspace.getConfiguration("corpus").get("path", "").trim();
  if (chosen && !isAbsolute(chosen)) {
    throw new Error(`The setting corpus.path must be a full path, but it is "${chosen}".`);
  }
  const program = chosen || join(extensionFolder, "bin", process.platform === "win32" ? "corpus.exe" : "corpus");
  try {
    await access(program, constants.X_OK);
  } catch {
    const advice = chosen
      ? "Correct the setting corpus.path, or leave it empty."
      : "Install the extension again, from the .vsix file for your system.";
    throw new Error(`There is no program at ${program}. ${advice}`);
  }
  return program;
}

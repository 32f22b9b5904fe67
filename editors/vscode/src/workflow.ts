// Recording a step, sending work back, and saying who does it.
import { ConfigurationTarget, Uri, window, workspace } from "vscode";
import { MARK, type Mark, type Step, documentsRequest, stepsRequest } from "./protocol";
import { type Server, settings } from "./server";
import { Row } from "./view";

/** Gives false if the user cancels. */
export async function sayWho(server: Server): Promise<boolean> {
  const section = workspace.getConfiguration("corpus");
  const who = await window.showInputBox({
    title: "Who are you?",
    prompt: "This is written to @who when you record a step.",
    placeHolder: "For example, #ada",
    value: section.get("who", ""),
    ignoreFocusOut: true,
  });
  if (who === undefined) {
    return false;
  }
  // The settings of a workspace are often committed, and then everyone would have this name.
  await section.update("who", who.trim() || undefined, ConfigurationTarget.Global);
  await server.sendSettings();
  return true;
}

/** Adds the entry and saves the file. The lens on `revisionDesc` ends here too. */
export async function mark(server: Server, entry: Mark): Promise<void> {
  const who = settings().who ?? (await (await server.client()).sendRequest(documentsRequest, {})).who;
  if (!who && !(await sayWho(server))) {
    return;
  }
  const document = await workspace.openTextDocument(Uri.parse(entry.uri));
  const versions = new Map(workspace.textDocuments.map((open) => [open, open.version]));
  if (!(await server.execute(MARK, entry))) {
    return;
  }
  // The entry may have gone into an included header.
  const changed = workspace.textDocuments.filter((open) => open.isDirty && open.version !== versions.get(open));
  const saved = await Promise.all([...new Set([document, ...changed])].map(async (open) => !open.isDirty || open.save()));
  if (saved.every(Boolean)) {
    window.setStatusBarMessage(`Recorded: ${entry.step}`, 5000);
  }
}

/** The row of the view or the file that a menu names, or else the file in the editor. */
async function documentOf(server: Server, target: unknown): Promise<string> {
  const named = target instanceof Row ? target.uri : target;
  const uri = named instanceof Uri ? named : window.activeTextEditor?.document.uri;
  if (!uri) {
    throw new Error("Open a document first.");
  }
  const { document } = await window.showTextDocument(uri);
  return (await server.client()).code2ProtocolConverter.asUri(document.uri);
}

async function chooseStep(title: string, steps: Step[]): Promise<Step | undefined> {
  const items = steps.map((choice) => ({ label: choice.step, description: choice.track ?? "", choice }));
  return (await window.showQuickPick(items, { title, matchOnDescription: true }))?.choice;
}

export async function recordStep(server: Server, target: unknown): Promise<void> {
  const uri = await documentOf(server, target);
  const { next } = await (await server.client()).sendRequest(stepsRequest, { uri });
  if (next.length === 0) {
    throw new Error("This document has no next step. It is finished, or it is in no workflow.");
  }
  const choice = await chooseStep("Which step has the document reached?", next);
  if (choice === undefined) {
    return;
  }
  const { step } = choice;
  const track = choice.alone ? (choice.track ?? undefined) : undefined;
  const note = await window.showInputBox({
    title: `Record ${step}`,
    prompt: "What did you do? You can leave this empty.",
    ignoreFocusOut: true,
  });
  if (note !== undefined) {
    await mark(server, { uri, step, track, message: note.trim() || undefined });
  }
}

export async function sendBack(server: Server, target: unknown): Promise<void> {
  const uri = await documentOf(server, target);
  const { back } = await (await server.client()).sendRequest(stepsRequest, { uri });
  if (back.length === 0) {
    throw new Error("This document has no earlier step to go back to.");
  }
  const choice = await chooseStep("Which track goes back, and to which step?", back);
  if (choice === undefined) {
    return;
  }
  // Tracks can share a step, and the others must stay where they are.
  const { step } = choice;
  const track = choice.track ?? undefined;
  const reason = await window.showInputBox({
    title: `Send back to ${step}`,
    prompt: "What must be done? This becomes the text of the entry.",
    validateInput: (text) => (text.trim() ? undefined : "Please give a reason."),
    ignoreFocusOut: true,
  });
  if (reason !== undefined) {
    await mark(server, { uri, step, track, message: reason.trim() });
  }
}

// The edits for which the user must be asked something.
import { type CompletionItem, SnippetString, window, workspace } from "vscode";
import { withoutLinks } from "./messages";
import { FIX_WITH_ENTRIES, type FixWithEntries, wrappersRequest } from "./protocol";
import type { Server } from "./server";

export async function wrap(server: Server): Promise<void> {
  const editor = window.activeTextEditor;
  if (!editor || editor.selection.isEmpty) {
    throw new Error("Select the text that you want to wrap first.");
  }
  const client = await server.client();
  const { document, selection } = editor;
  const version = document.version;
  const wrappers = await client.sendRequest(wrappersRequest, {
    uri: client.code2ProtocolConverter.asUri(document.uri),
    range: client.code2ProtocolConverter.asRange(selection),
  });
  if (wrappers.length === 0) {
    throw new Error("No element is allowed around this selection. It must not begin or end inside a tag, or cross one.");
  }
  const items = wrappers.map(({ name, description, edit }) => ({ label: name, description: description ?? "", edit }));
  const chosen = await window.showQuickPick(items, { title: "Wrap the selection in an element" });
  if (!chosen) {
    return;
  }
  const edit = await client.protocol2CodeConverter.asWorkspaceEdit(chosen.edit);
  if (document.version !== version || !(await workspace.applyEdit(edit))) {
    throw new Error("Nothing was wrapped, because the document has changed or cannot be edited.");
  }
}

/** A Schematron Quick Fix with user entries. */
export async function askAndFix(server: Server, { uri, id, entries }: FixWithEntries): Promise<void> {
  const values = new Map<string, string>();
  for (const entry of entries) {
    const value = await window.showInputBox({
      title: "Quick Fix",
      prompt: withoutLinks(entry.title ?? entry.name),
      value: entry.default ?? "",
      ignoreFocusOut: true,
    });
    if (value === undefined) {
      return;
    }
    values.set(entry.name, value);
  }
  await server.execute(FIX_WITH_ENTRIES, { uri, id, values: Object.fromEntries(values) });
}

/** If an item leaves the cursor in an empty attribute value, the values are offered next. */
export function offerValuesAfter(item: CompletionItem): void {
  if (item.insertText instanceof SnippetString && /=["']\$\{?[01]/.test(item.insertText.value)) {
    item.command ??= { command: "editor.action.triggerSuggest", title: "Suggest" };
  }
}

// Words for the user, which may quote documents.
import { window } from "vscode";

/** In a notification or a prompt, VS Code turns `[words](command:…)` into a link that runs the command. */
export function withoutLinks(text: string): string {
  return text.replaceAll("](", "] (");
}

export function reasonOf(error: unknown): string {
  return withoutLinks(error instanceof Error ? error.message : String(error));
}

/** Runs `action`, and tells the user why it failed if it does. */
export async function reportingErrors(action: () => unknown): Promise<void> {
  try {
    await action();
  } catch (error) {
    // Without a button, VS Code shows only the first line.
    void window.showErrorMessage(reasonOf(error), "Close");
  }
}

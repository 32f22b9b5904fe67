// Connects VS Code to `corpus lsp`. All knowledge of XML and of the corpus is in the server.
import { type ExtensionContext, commands, window, workspace } from "vscode";
import { askAndFix, offerValuesAfter, wrap } from "./editing";
import { reportingErrors } from "./messages";
import { ASK_AND_FIX, type FixWithEntries, MARK, type Mark } from "./protocol";
import { Server } from "./server";
import { DocumentsView } from "./view";
import { mark, recordStep, sayWho, sendBack } from "./workflow";

let active: Server | undefined;

export function activate(context: ExtensionContext): void {
  const server: Server = new Server(context.extensionPath, {
    executeCommand: (command, [argument]: unknown[]) =>
      reportingErrors(() => (command === MARK ? mark(server, argument as Mark) : server.execute(command, argument))),
    provideCompletionItem: async (document, position, trigger, token, next) => {
      const result = await next(document, position, trigger, token);
      (Array.isArray(result) ? result : result?.items)?.forEach(offerValuesAfter);
      return result;
    },
  });
  const restart = server.restart.bind(server);
  const actions: Record<string, (argument: unknown) => unknown> = {
    "corpus.recordStep": (target) => recordStep(server, target),
    "corpus.sendBack": (target) => sendBack(server, target),
    "corpus.sayWho": () => sayWho(server),
    "corpus.wrap": () => wrap(server),
    "corpus.restart": restart,
    "corpus.showLog": () => {
      server.log.show();
    },
    [ASK_AND_FIX]: (fix) => askAndFix(server, fix as FixWithEntries),
  };
  context.subscriptions.push(
    server.log,
    ...Object.entries(actions).map(([name, action]) =>
      commands.registerCommand(name, (argument: unknown) => reportingErrors(() => action(argument))),
    ),
    window.registerTreeDataProvider("corpus.documents", new DocumentsView(server)),
    workspace.onDidGrantWorkspaceTrust(restart),
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("corpus.path")) {
        restart();
      } else if (change.affectsConfiguration("corpus")) {
        void server.sendSettings();
      }
    }),
  );
  active = server;
  restart();
}

export async function deactivate(): Promise<void> {
  await active?.stop();
}

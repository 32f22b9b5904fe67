// Starts `corpus lsp`, and keeps it running.
import { CancellationTokenSource, EventEmitter, commands, window, workspace } from "vscode";
import {
  CloseAction,
  DidChangeConfigurationNotification,
  ErrorAction,
  ExecuteCommandRequest,
  LanguageClient,
  MessageType,
  type Middleware,
  ShowMessageNotification,
} from "vscode-languageclient/node";
import { reasonOf, withoutLinks } from "./messages";
import { findProgram } from "./program";
import { ASK_AND_FIX, documentsChanged } from "./protocol";

/** After this many crashes in this time, another start is unlikely to help. */
const MOST_CRASHES = 3;
const CRASH_PERIOD_MS = 3 * 60 * 1000;

/** The library's own notifications are written for programmers, so they go only to the log. */
class QuietClient extends LanguageClient {
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}

export function settings() {
  const section = workspace.getConfiguration("corpus");
  return {
    who: section.get("who", "").trim() || null,
    offline: section.get("offline", false),
    untrusted: !workspace.isTrusted,
  };
}

export class Server {
  readonly log = window.createOutputChannel("Corpus", { log: true });
  /** Fires when the server has started or failed, and when its list of documents has changed. */
  readonly changed = new EventEmitter<void>();
  /** The last start. Each one waits for the one before, so that only one program runs. */
  private current = Promise.resolve<LanguageClient | undefined>(undefined);
  private crashes: number[] = [];
  /** Whether the last edit that the server asked for was made. */
  private edit = Promise.resolve(false);

  constructor(
    private readonly extensionFolder: string,
    private readonly middleware: Middleware,
  ) {}

  /** Starts the program, in place of the one that may be running. */
  restart(): void {
    this.replace(() => this.start());
  }

  async stop(): Promise<void> {
    this.replace(() => Promise.resolve(undefined));
    await this.current;
  }

  /** The client, once it has started, or nothing if the server has failed. */
  running(): Promise<LanguageClient | undefined> {
    return this.current;
  }

  async client(): Promise<LanguageClient> {
    const client = await this.current;
    if (!client) {
      throw new Error('corpus is not running. Choose "Corpus: Restart" in the Command Palette.');
    }
    return client;
  }

  /** Runs a command of the server, and tells whether it changed a document. */
  async execute(command: string, argument: unknown): Promise<boolean> {
    const before = this.edit;
    await (await this.client()).sendRequest(ExecuteCommandRequest.type, { command, arguments: [argument] });
    // The server answers without waiting for its edit.
    return this.edit !== before && this.edit;
  }

  async sendSettings(): Promise<void> {
    const client = await this.current;
    await client?.sendNotification(DidChangeConfigurationNotification.type, { settings: { corpus: settings() } });
  }

  private replace(next: () => Promise<LanguageClient | undefined>): void {
    this.current = this.current.then(async (old) => {
      await old?.dispose().catch((error: unknown) => {
        this.log.warn(reasonOf(error));
      });
      return next();
    });
    void this.current.then((client) => {
      void commands.executeCommand("setContext", "corpus.hasFailed", !client);
      this.changed.fire();
    });
  }

  private async start(): Promise<LanguageClient | undefined> {
    let program: string;
    try {
      program = await findProgram(this.extensionFolder);
    } catch (error) {
      void this.reportFailure(reasonOf(error));
      return undefined;
    }
    try {
      return await this.connect(program);
    } catch (error) {
      this.log.error(reasonOf(error));
      void this.reportFailure(`The program ${program} did not start. The log may say why.`);
      return undefined;
    }
  }

  private async connect(command: string): Promise<LanguageClient> {
    let hasStarted = false;
    // The default folder is the workspace, and Windows looks there first for any program that corpus starts.
    const program = { command, args: ["lsp"], options: { cwd: this.extensionFolder } };
    const client = new QuietClient("corpus", "Corpus", program, {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "xml" })),
      initializationOptions: { ...settings(), clientCommands: [ASK_AND_FIX] },
      initializationFailedHandler: () => false,
      middleware: {
        ...this.middleware,
        workspace: {
          handleApplyEdit: (parameters, next) => {
            const result = Promise.resolve(next(parameters, new CancellationTokenSource().token));
            this.edit = result.then((answer) => "applied" in answer && answer.applied, () => false);
            return result;
          },
        },
      },
      outputChannel: this.log,
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue }),
        closed: () => {
          if (hasStarted) {
            this.recover();
          }
          return { action: CloseAction.DoNotRestart };
        },
      },
    });
    client.onNotification(documentsChanged, () => {
      this.changed.fire();
    });
    client.onNotification(ShowMessageNotification.type, ({ type, message }) => {
      const isProblem = type === MessageType.Error || type === MessageType.Warning;
      void (isProblem ? window.showWarningMessage : window.showInformationMessage)(withoutLinks(message), "Close");
    });
    await client.start();
    hasStarted = true;
    return client;
  }

  private recover(): void {
    const now = Date.now();
    this.crashes = [...this.crashes.filter((time) => now - time < CRASH_PERIOD_MS), now];
    if (this.crashes.length < MOST_CRASHES) {
      this.restart();
    } else {
      this.crashes = [];
      void this.stop();
      void this.reportFailure("corpus has stopped several times. Please report this, and include the log.");
    }
  }

  private async reportFailure(reason: string): Promise<void> {
    this.log.error(reason);
    const choice = await window.showErrorMessage(`Your files are not checked. ${reason}`, "Restart", "Show the Log");
    if (choice === "Restart") {
      this.restart();
    } else if (choice) {
      this.log.show();
    }
  }
}

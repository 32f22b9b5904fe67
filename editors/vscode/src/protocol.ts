// What `corpus lsp` adds to the Language Server Protocol. See docs/language-server.md.
import { NotificationType, type Range, RequestType, type WorkspaceEdit } from "vscode-languageclient/node";

export interface CorpusDocument {
  uri: string;
  path: string;
  title: string | null;
  /** The step of each track, or null if it has no entry yet. */
  tracks: Record<string, string | null>;
  ready: boolean;
  waiting: boolean;
  mine: boolean;
  failing: boolean;
  errors: number;
}

export interface Documents {
  documents: CorpusDocument[];
  tracks: { name: string; steps: string[] }[];
  who: string | null;
}

export interface Step {
  track: string | null;
  step: string;
  /** Whether the entry must name the track, because the step would be wrong for another that has it. */
  alone?: boolean;
}

export interface Steps {
  next: Step[];
  back: Step[];
}

export interface Mark {
  uri: string;
  step: string;
  /** The only track that is to move. */
  track?: string;
  message?: string;
}

export interface Wrapper {
  name: string;
  description: string | null;
  edit: WorkspaceEdit;
}

export interface FixWithEntries {
  uri: string;
  id: unknown;
  entries: { name: string; title: string | null; default: string | null }[];
}

export const documentsRequest = new RequestType<object, Documents, void>("corpus/documents");
export const documentsChanged = new NotificationType("corpus/documentsChanged");
export const stepsRequest = new RequestType<{ uri: string }, Steps, void>("corpus/steps");
export const wrappersRequest = new RequestType<{ uri: string; range: Range }, Wrapper[], void>("corpus/wrappers");

export const MARK = "corpus.mark";
export const ASK_AND_FIX = "corpus.askAndFix";
export const FIX_WITH_ENTRIES = "corpus.fixWithEntries";

// The view of the corpus: what needs attention, and then the documents at each step.
import { type Event, ThemeColor, ThemeIcon, type TreeDataProvider, TreeItem, TreeItemCollapsibleState, Uri } from "vscode";
import { type CorpusDocument, type Documents, documentsRequest } from "./protocol";
import type { Server } from "./server";

/** A longer list starts closed, because it would hide the lists below it. */
const MOST_OPEN_ROWS = 15;

/** A row. Its children are made only when it is opened, because a corpus can have thousands. */
export class Row extends TreeItem {
  children: () => Row[] = () => [];
  /** The document, if the row is one. */
  uri?: Uri;
}

function iconOf(document: CorpusDocument): ThemeIcon {
  if (document.failing) {
    return new ThemeIcon("error", new ThemeColor("list.errorForeground"));
  }
  return new ThemeIcon(document.ready ? "pass" : "file-text");
}

function documentRow(parent: string, document: CorpusDocument): Row {
  const row = new Row(document.path.slice(document.path.lastIndexOf("/") + 1));
  const steps = Object.entries(document.tracks).map(([track, step]) => `${track}: ${step ?? "not started"}`);
  const errors = document.errors > 0 ? [`Errors: ${String(document.errors)}`] : [];
  row.id = `${parent}/${document.uri}`;
  row.uri = Uri.parse(document.uri);
  row.description = document.title ?? "";
  row.tooltip = [document.path, ...steps, ...errors].join("\n");
  row.iconPath = iconOf(document);
  row.contextValue = steps.length > 0 ? "inWorkflow" : "document";
  row.command = { command: "vscode.open", title: "Open", arguments: [row.uri] };
  return row;
}

function group(id: string, label: string, documents: CorpusDocument[], isUrgent = false): Row {
  const { Collapsed, Expanded } = TreeItemCollapsibleState;
  const row = new Row(label, isUrgent && documents.length <= MOST_OPEN_ROWS ? Expanded : Collapsed);
  row.id = id;
  row.description = String(documents.length);
  row.children = () => documents.map((document) => documentRow(id, document));
  return row;
}

function mine({ documents, who }: Documents): Row {
  if (who) {
    return group("mine", `Mine (${who})`, documents.filter((document) => document.mine));
  }
  const row = new Row("Mine");
  row.description = "click to say who you are";
  row.command = { command: "corpus.sayWho", title: "Say Who You Are" };
  return row;
}

function trackRow(name: string, steps: string[], documents: CorpusDocument[]): Row {
  const row = new Row(name, TreeItemCollapsibleState.Expanded);
  const id = `track/${name}`;
  const stepRow = (step: string | null) =>
    group(`${id}/${step ?? ""}`, step ?? "not started", documents.filter((document) => document.tracks[name] === step));
  const hasUnstarted = documents.some((document) => document.tracks[name] === null);
  row.id = id;
  row.children = () => [...(hasUnstarted ? [null] : []), ...steps].map(stepRow);
  return row;
}

function topRows(corpus: Documents): Row[] {
  const { documents, tracks } = corpus;
  // Several workflows can have a track of the same name.
  const steps = new Map<string, string[]>();
  for (const track of tracks) {
    steps.set(track.name, [...new Set([...(steps.get(track.name) ?? []), ...track.steps])]);
  }
  return [
    mine(corpus),
    group("waiting", "Waiting for review", documents.filter((document) => document.waiting), true),
    group("failing", "Failing", documents.filter((document) => document.failing), true),
    ...[...steps].map(([name, names]) => trackRow(name, names, documents)),
  ];
}

export class DocumentsView implements TreeDataProvider<Row> {
  readonly onDidChangeTreeData: Event<void>;

  constructor(private readonly server: Server) {
    this.onDidChangeTreeData = server.changed.event;
  }

  getTreeItem(row: Row): Row {
    return row;
  }

  async getChildren(parent?: Row): Promise<Row[]> {
    if (parent) {
      return parent.children();
    }
    const client = await this.server.running();
    try {
      const corpus = await client?.sendRequest(documentsRequest, {});
      return corpus?.documents.length ? topRows(corpus) : [];
    } catch (error) {
      return [new Row(error instanceof Error ? error.message : String(error))];
    }
  }
}

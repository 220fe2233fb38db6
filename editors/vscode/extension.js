// VS Code starts a language server only from an extension. This one does nothing else.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const [command, ...args] = workspace.getConfiguration("phraser").get("command");
  client = new LanguageClient("phraser", "Phraser", { command, args }, {
    documentSelector: [{ language: "phraser" }],
    synchronize: { fileEvents: workspace.createFileSystemWatcher("**/*.{rules,txt,csv,tsv,jsonl}") },
  });
  return client.start();
};

exports.deactivate = () => client?.stop();

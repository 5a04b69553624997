const vscode = require('vscode');

exports.showWordCount = () => {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return vscode.window.showWarningMessage('Open a file first.');
  const words = editor.document.getText().match(/\S+/g) ?? [];
  return vscode.window.showInformationMessage(`${words.length} words`);
};

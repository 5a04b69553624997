// The editor supplies 'vscode' when it runs the extension. No such package is installed.
const { commands } = require('vscode');
const { showWordCount } = require('./word-count');

exports.activate = (context) => {
  context.subscriptions.push(commands.registerCommand('words.count', showWordCount));
};

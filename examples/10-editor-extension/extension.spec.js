const { expect } = require('chai');
const { fake, stubModule } = require('stubguard');

describe('an editor extension whose host package is not installed', () => {
  /** Activates the extension in an editor that shows `activeTextEditor`, and runs its command. */
  function countWords(activeTextEditor) {
    const commands = { registerCommand: fake() };
    const window = { activeTextEditor, showInformationMessage: fake(), showWarningMessage: fake() };
    stubModule('vscode', { commands, window });
    // The reset after each test forgets both files that used the stub, so this loads them afresh.
    require('./extension').activate({ subscriptions: [] });
    commands.registerCommand.withArgs('words.count').yield();
    return window;
  }

  it('counts the words of the open file', () => {
    const window = countWords({ document: { getText: () => 'to be or not' } });
    expect(window.showInformationMessage.args).to.deep.equal([['4 words']]);
  });

  it('warns when no file is open', () => {
    expect(countWords(undefined).showWarningMessage.args).to.deep.equal([['Open a file first.']]);
  });

  it('leaves no trace of the host', () => {
    expect(() => require('./extension')).to.throw("Cannot find module 'vscode'");
  });
});

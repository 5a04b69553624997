module.exports = class Report {
  load() {
    throw new Error('The warehouse is not reachable.');
  }

  #footer() {
    return `printed ${new Date().toISOString()}`;
  }

  render() {
    return [...this.load().map(({ item, count }) => `${item}: ${count}`), this.#footer()].join('\n');
  }
};

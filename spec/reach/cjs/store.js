module.exports = class Store {
  size = () => 'real size';

  constructor() {
    this.save = this.save.bind(this);
  }

  get() {
    return 'real get';
  }

  save() {
    return 'real save';
  }

  #key() {
    return 'real key';
  }

  lookUp() {
    return this.#key();
  }
};

// The project's own sequencer, which then keeps only the files that winnow asks for.
"use strict";
const session = require("./winnow-jest.cjs");

module.exports = class extends session.Sequencer {
  async sort(tests) {
    return session.choose(await super.sort(tests));
  }
};

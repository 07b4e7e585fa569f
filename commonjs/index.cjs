module.exports = require("./require-module.cjs")(require.resolve("../dist/index.js"));

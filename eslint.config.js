// Lints the plan page's scripts. `npm run lint` runs it, as does `make lint`.

import js from "@eslint/js";

const MARKUP_WRITERS = ["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTMLUnsafe", "write", "writeln"].map(
  (property) => ({ property, message: "Users' text must stay text. Build elements with common/elements.js." }),
);

export default [
  {
    languageOptions: {
      // The syntax of the oldest browsers that have import maps.
      ecmaVersion: 2022,
      sourceType: "module",
      // Only these two. The browser's other globals, such as `name` and `open`, would hide a missing declaration.
      globals: { document: "readonly", window: "readonly" },
    },
    rules: {
      ...js.configs.recommended.rules,
      curly: ["error", "multi-line"],
      eqeqeq: "error",
      "no-implicit-globals": ["error", { lexicalBindings: true }],
      "no-multi-assign": "error",
      "no-nested-ternary": "error",
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "^(?!#scripts/)", message: "In the page, only #scripts/... can be imported." }] },
      ],
      "no-restricted-properties": ["error", ...MARKUP_WRITERS],
      "no-return-assign": ["error", "always"],
      "no-shadow": "error",
      "no-undef": "error",
      "no-unused-expressions": "error",
      "no-unused-vars": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];

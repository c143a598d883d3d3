import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error", "no-eval": "error", "no-implied-eval": "error" } },
  { files: ["web/assets/scripts/**"], languageOptions: { globals: globals.browser } },
  { files: ["web/assets/*.js"], languageOptions: { globals: globals.node } },
];

// tests/scripts/check also lints the dashboard's script with these settings.
import js from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  { ignores: ["**/out/"] },
  js.configs.recommended,
  {
    rules: {
      // tsc knows the names of the browser and of Node.js, and reports any other.
      "no-undef": "off",
      eqeqeq: "error",
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-shadow": "error",
      "prefer-const": "error",
    },
  },
  { files: ["**/*.js"], languageOptions: { ecmaVersion: 2020, sourceType: "script" } },
  ...typescript.configs.strictTypeChecked.map((settings) => ({ ...settings, files: ["**/*.ts"] })),
  {
    files: ["**/*.ts"],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
  },
];

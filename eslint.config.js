import js from "@eslint/js";

/** Those of the web that the package and its example use. Node's own are imported. */
const GLOBALS = ["atob", "document", "performance", "TextDecoder", "WebAssembly", "window"];

export default [
  { ignores: ["target", "fuzz", "js/dist"] },
  js.configs.recommended,
  { languageOptions: { globals: Object.fromEntries(GLOBALS.map((name) => [name, "readonly"])) } },
];

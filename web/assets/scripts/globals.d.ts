// The two libraries that pages load as plain scripts.
interface Window {
  htmx: typeof import("htmx.org").default;
  Idiomorph: typeof import("idiomorph").Idiomorph;
}

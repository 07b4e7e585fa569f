/** A file that the build makes. The bundles lie beside it; the sources, when tests run them, do not. */
export function builtFile(name: string): URL {
  return new URL(import.meta.url.endsWith(".ts") ? `../../../../dist/${name}` : name, import.meta.url);
}

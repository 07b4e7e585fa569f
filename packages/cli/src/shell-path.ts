/** A path as one argument of a command that the user may paste into a shell. */
export function shellPath(path: string): string {
  const word = path.startsWith("-") ? `./${path}` : path;
  if (/^[\p{L}\p{N}_./:+-]+$/u.test(word)) return word;
  // A path on Windows cannot hold a double quote, and cmd.exe knows no other.
  return process.platform === "win32" ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}

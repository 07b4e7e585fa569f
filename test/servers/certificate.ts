import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";

export interface Certificate {
  readonly certificate: string;
  readonly key: string;
}

/** Writes a self-signed certificate for localhost and 127.0.0.1, and its key. */
export async function makeCertificate(folder: string): Promise<Certificate> {
  const certificate = join(folder, "public.crt");
  const key = join(folder, "private.key");
  await promisify(execFile)("openssl", [
    ...["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "30", "-subj", "/CN=localhost"],
    ...["-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1", "-keyout", key, "-out", certificate],
  ]);
  return { certificate, key };
}

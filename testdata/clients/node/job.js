// The job that every client runs, with a quota of 10 geocoded rows. A program
// prints what its client sees, which must equal what it saw on real PostgreSQL.
import { readFileSync } from "node:fs";

export const sql = JSON.parse(readFileSync(new URL("../job.json", import.meta.url)));

export function show(label, ...values) {
  console.log(`${label}:`, ...values.map((value) => JSON.stringify(value)));
}

// point describes hex EWKB without its coordinates, which depend on the provider.
export function point(hex) {
  const data = Buffer.from(hex, "hex");
  return { type: data.readUInt32LE(1) & 0xff, srid: data.readUInt32LE(5), bytes: data.length };
}

// refusal returns the error of a promise that must fail.
export function refusal(promise) {
  return promise.then(() => Promise.reject(new Error("the quota did not run out")), (error) => error);
}

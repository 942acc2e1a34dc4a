// Usage: node duckdb.js INPUT_DIR PRICES_CSV START_TYPE < statements.sql
// Prints the seconds that DuckDB took, without Node's start, and each group's amounts, as JSON.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";

interface Answer {
  seconds: number;
  rows: string[][];
}

function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

async function settle(input: string, prices: string, startType: string, query: string): Promise<Answer> {
  const instance = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" });
  const connection = await instance.connect();
  const start = `'start': ${literal(startType)}`;
  const began = performance.now();
  await connection.run(`
    CREATE VIEW volumes AS FROM read_csv(${literal(join(input, "volumes.csv"))}, header = true,
      types = {${start}, 'series': 'VARCHAR', 'value': 'DECIMAL(18, 3)'});
    CREATE TABLE series AS FROM read_csv(${literal(join(input, "series.csv"))}, header = true, all_varchar = true);
    CREATE TABLE prices AS FROM read_csv(${literal(prices)}, header = true,
      types = {${start}, 'price_short': 'DECIMAL(12, 2)', 'price_long': 'DECIMAL(12, 2)'})`);
  const result = await connection.runAndReadAll(query);
  return { seconds: (performance.now() - began) / 1000, rows: result.getRows().map((row) => row.map(String)) };
}

const [input, prices, startType] = process.argv.slice(2);
if (input === undefined || prices === undefined || startType === undefined) {
  throw new Error("usage: node duckdb.js INPUT_DIR PRICES_CSV START_TYPE < statements.sql");
}
console.log(JSON.stringify(await settle(input, prices, startType, readFileSync(0, "utf8"))));

// Has a command take its pipes for a terminal of COLUMNS columns.
for (const stream of [process.stdout, process.stderr])
  Object.assign(stream, { isTTY: true, columns: Number(process.env.COLUMNS) });

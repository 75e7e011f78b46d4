/** `node wiregasm.js FOLDER FILE FILTER`: how long the Wiregasm in that folder takes to load and to filter, as JSON. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const [folder, file, filter] = process.argv.slice(2);
const load = createRequire(import.meta.url)(join(folder, 'dist/wiregasm.js'));
const quiet = () => {};
const library = await load({
  locateFile: (name) => join(folder, 'dist', name),
  print: quiet,
  printErr: quiet,
  handleStatus: quiet,
});
library.init();
library.FS.writeFile('/uploads/file.pcap', readFileSync(file));
const session = new library.DissectSession('/uploads/file.pcap');

const startMs = performance.now();
if (session.load().code !== 0) throw new Error('Wiregasm did not load the file');
const loadedMs = performance.now();
const { matched } = session.getFrames(filter, 0, 100);
const [loadS, filterS] = [(loadedMs - startMs) / 1000, (performance.now() - loadedMs) / 1000];
console.log(JSON.stringify({ loadS, filterS, matches: matched }));

/** `npm run build`, and npm's `prepare` step. It never installs. */
import { build, hasTools, markInstalled } from './checkout.js';

const force = process.argv.includes('--force');
if (hasTools()) {
  if (['ci', 'install'].includes(process.env.npm_command ?? '')) markInstalled();
  build({ force });
} else if (process.env.npm_config_global === 'true') {
  // For a global install from git, npm leaves the tools out, and would then report success with nothing built.
  console.error(
    'npm cannot build Framedeck for a global install. In a clone, run npm ci and npm pack, and install that tarball',
  );
  process.exitCode = 1;
} else {
  console.error(
    'Framedeck was not built, because its build tools are not installed. Run: npm ci --include=dev',
  );
  // An install without the tools may be meant, but a package without the app never is.
  process.exitCode = force || process.env.npm_command === 'pack' ? 1 : 0;
}

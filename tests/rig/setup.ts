import fc from 'fast-check';

fc.configureGlobal({ seed: 802_154, numRuns: 300 });

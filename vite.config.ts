import { sveltekit } from '@sveltejs/kit/vite';
import { defineConfig } from 'vite';
import { notices } from './scripts/notices.js';

const { app, worker } = notices();

export default defineConfig({
  plugins: [sveltekit(), app],
  worker: { format: 'es', plugins: () => [worker()] },
  // The content security policy allows no data: scripts or fonts.
  build: { assetsInlineLimit: 0, rolldownOptions: { checks: { pluginTimings: false } } },
  // Workbox reads this, and Kit builds the service worker without setting it.
  define: { 'process.env.NODE_ENV': JSON.stringify(process.env.NODE_ENV ?? 'production') },
});

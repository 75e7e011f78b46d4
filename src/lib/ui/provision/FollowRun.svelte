<!-- Keeps the run that a page shows in step with another tab, which may start, work on or close it. -->
<script lang="ts">
  import { getApp } from '../app.svelte.js';
  import { latest } from '../latest.js';

  const FOLLOW_INTERVAL_MS = 1000;

  const { provisioner } = getApp().api;
  // In both, a storage that cannot be read is reported through the status.
  const load = latest<void>(() => provisioner.load().catch(() => {}));
  const follow = latest<void>(() => provisioner.follow().catch(() => {}));

  $effect(() => {
    load();
    const timer = setInterval(follow, FOLLOW_INTERVAL_MS);
    return () => clearInterval(timer);
  });
</script>

<svelte:window onfocus={() => load()} />

<script lang="ts">
  import { asset, resolve } from '$app/paths';
  import { page } from '$app/state';
  import { getApp } from '../app.svelte.js';
  import { ABSENCE_LABELS } from '../devices/labels.js';
  import { PAGES } from './pages.js';

  let { offlineReady }: { offlineReady: boolean } = $props();

  const app = getApp();
  const frames = $derived(app.ready ? app.status.capture.frames : 0);
  const activity = $derived.by((): { tone: string; text: string } => {
    if (!app.ready) return { tone: 'off', text: 'Not connected' };
    const { devices, capture, sending, room, run } = app.status;
    const connected = devices.filter(({ state }) => state === 'connected').length;
    if (room.stopped) return { tone: 'bad', text: 'Capture full' };
    const absence = devices.find(({ absence }) => absence)?.absence;
    if (absence) return { tone: 'warn', text: ABSENCE_LABELS[absence].tag };
    if (sending?.running && sending.times > 1) return { tone: 'warn', text: 'Sending' };
    if (run?.phase === 'running') return { tone: 'warn', text: 'Provisioning' };
    if (connected === 0) return { tone: 'off', text: 'Not connected' };
    return capture.live.paused
      ? { tone: 'warn', text: 'Paused' }
      : { tone: 'good', text: `${connected} connected` };
  });
</script>

<header>
  <span class="brand">
    <img src={asset('/icon.svg')} alt="" width="22" height="22" /><span>Framedeck</span>
  </span>
  <nav aria-label="Pages">
    {#each PAGES as { path, id, label } (id)}
      <a
        href={resolve(path)}
        aria-current={page.route.id === id || page.route.id?.startsWith(`${id}/`) ? 'page' : undefined}
      >
        {label}
      </a>
    {/each}
  </nav>
  <p class="state muted">
    {#if offlineReady}<span class="wide">Ready offline</span>{/if}
    <span class="activity {activity.tone}" title={activity.text}><span>{activity.text}</span></span>
    <span>
      <b data-testid="frame-count">{frames}</b>
      <span class="unit">{frames === 1 ? 'frame' : 'frames'}</span>
    </span>
  </p>
</header>

<style>
  header {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    column-gap: 1.25rem;
    padding: 0 0.875rem;
    border-bottom: 1px solid var(--line);
    background: var(--surface);
    white-space: nowrap;
  }

  .brand,
  .state,
  .activity {
    display: flex;
    align-items: center;
    gap: 0.5rem;
  }

  .brand {
    font-weight: 650;
  }

  nav {
    display: flex;
    height: calc(2.875rem - 1px);
  }

  a {
    display: grid;
    place-items: center;
    padding: 0 0.75rem;
    color: var(--muted);
    font-weight: 500;
    text-decoration: none;
    outline-offset: -3px;
  }

  a:hover,
  a[aria-current] {
    color: var(--text);
  }

  a[aria-current] {
    box-shadow: inset 0 -2px var(--accent);
  }

  .state {
    gap: 1.25rem;
    margin-left: auto;
    font-size: 0.8125rem;
    font-variant-numeric: tabular-nums;
  }

  b {
    color: var(--text);
  }

  .activity::before {
    content: '';
    width: 0.5rem;
    height: 0.5rem;
    border-radius: 50%;
    background: var(--edge);
  }

  .good::before {
    background: var(--good);
  }

  .warn::before {
    background: var(--command);
  }

  .bad::before {
    background: var(--bad);
  }

  @media (width < 52rem) {
    header,
    .state {
      gap: 0.375rem;
    }

    a {
      padding: 0 0.375rem;
    }

    .brand,
    .activity span,
    .unit,
    .wide {
      display: none;
    }
  }

  @media (width < 34rem) {
    header {
      gap: 0;
      padding: 0.25rem 0.5rem 0;
      font-size: 0.8125rem;
    }

    .brand,
    .activity span {
      display: flex;
    }

    .unit {
      display: inline;
    }

    .state {
      gap: 0.75rem;
    }

    nav {
      flex: 1 0 100%;
      order: 1;
      justify-content: space-between;
      height: 2.125rem;
      overflow-x: auto;
    }

    a {
      padding: 0 0.1875rem;
    }
  }
</style>

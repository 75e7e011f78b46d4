<script lang="ts">
  import type { Health, NodeView } from '../../../worker/api.js';
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import { when } from '../when.js';
  import AdmitButton from './AdmitButton.svelte';
  import { notesOn } from './node-notes.js';
  import { CONDITIONS, lastHeardMs } from './node-order.js';

  interface Props {
    node: NodeView;
    health: Health | undefined;
    nowMs: number;
    selected: boolean;
    tabindex: number;
  }

  let { node, health, nowMs, selected, tabindex }: Props = $props();

  const app = getApp();
  const { nodeId, title, standing, claim } = $derived(node);
  const stored = $derived(standing === 'paired' || standing === 'unproved');
  const busy = $derived(app.status.nodes.busy[nodeId]);
  const whereabouts = $derived.by((): string => {
    if (claim) return claim.onCable ? 'on the cable' : claim.address;
    return node.lastAddress ?? (health ? node.model : 'not seen yet');
  });
  const heardMs = $derived(lastHeardMs(node, health));
  /** For a node that is paired and not stored. */
  let whose: string = $state('');
  const about = $derived(
    busy
      ? `${busy}…`
      : `${{ new: 'New, ', foreign: whose, unproved: 'Not confirmed, ', paired: '' }[standing]}${whereabouts}`,
  );
  const events = $derived(
    [
      health?.terminal && health.condition !== 'crashed' && 'after a crash',
      health?.restarts && count(health.restarts, 'restart'),
      health?.replays && count(health.replays, 'replay'),
    ].filter(Boolean),
  );

  $effect(() => {
    if (standing !== 'foreign') return;
    app.api.nodes.wasForgotten(nodeId).then(
      (forgotten) => (whose = forgotten ? 'Forgotten here, ' : 'Someone else’s, '),
      () => {},
    );
  });

  function ago(timeMs: number): string {
    const seconds = Math.max(0, Math.floor((nowMs - timeMs) / 1000));
    if (seconds < 120) return `${seconds} s ago`;
    if (seconds < 7200) return `${Math.floor(seconds / 60)} min ago`;
    return seconds < 172_800
      ? `${Math.floor(seconds / 3600)} h ago`
      : `${Math.floor(seconds / 86_400)} days ago`;
  }
</script>

<div class:selected>
  <div class="line">
    <button
      class="name"
      {tabindex}
      aria-disabled={!stored}
      aria-current={selected}
      onclick={() => stored && app.roster.select(nodeId, 'show')}
    >
      <span class="pair">
        <span class="cut">
          {#if node.alias}<span class="muted">#{node.alias}</span>{/if}
          {title}
        </span>
        {#if health}
          {@const { label, tone } = CONDITIONS[health.condition]}
          <span class="tag {tone}">{[label, ...events].join(', ')}</span>
        {/if}
      </span>
      <span class="pair muted about">
        <span class="cut" title={about}>{about}</span>
        {#if heardMs !== undefined}
          <span title="Last heard {when(heardMs)}">
            {health?.rssiDbm === undefined ? '' : `${health.rssiDbm} dBm, `}{ago(heardMs)}
          </span>
        {/if}
      </span>
    </button>
    <AdmitButton {node} {stored} {tabindex} />
  </div>
  {#each notesOn(node) as note (note)}<p class="note">{note}</p>{/each}
</div>

<style>
  .selected {
    background: var(--selected);
    box-shadow: inset 3px 0 var(--accent);
  }

  .line {
    display: flex;
    align-items: center;
    height: var(--row);
    padding-right: 0.5rem;
    border-top: 1px solid var(--line);
  }

  .name {
    display: block;
    flex: 1;
    min-width: 0;
    height: 100%;
    padding: 0 0.5rem 0 1rem;
    border: 0;
    background: none;
    text-align: left;
    outline-offset: -3px;
  }

  .name[aria-disabled='true'] {
    cursor: default;
  }

  .pair {
    display: flex;
    align-items: baseline;
    justify-content: space-between;
    gap: 0.5rem;
    font-variant-numeric: tabular-nums;
  }

  .cut,
  .tag {
    overflow: hidden;
    text-overflow: ellipsis;
  }

  .tag {
    flex: none;
    max-width: 60%;
  }

  .about,
  .note {
    font-size: 0.75rem;
    font-weight: 400;
  }

  .note {
    height: var(--note);
    padding: 0 1rem;
    overflow: hidden;
    color: var(--warn);
  }
</style>

<script lang="ts">
  import type { BoardStatus, DatasetSource } from '../../../worker/api.js';
  import { formatEui64 } from '../../codecs/core/hex.js';
  import { getApp } from '../app.svelte.js';
  import LiveFramesLink from '../devices/LiveFramesLink.svelte';
  import Banner from '../shell/Banner.svelte';
  import DatasetForm from './DatasetForm.svelte';
  import { describeNetwork } from './labels.js';

  let { id, board }: { id: number; board: BoardStatus } = $props();

  const app = getApp();
  const { network, step, role } = $derived(board);
  const described = $derived(network && describeNetwork(network));
  let changing: boolean = $state(false);
  /** The network that each of these was done for. */
  let given: { network?: string; radio?: string } | undefined = $state.raw();
  let copied: string | undefined = $state();

  async function join(source: DatasetSource): Promise<void> {
    [changing, given, copied] = [false, undefined, undefined];
    await app.run(() =>
      app.api.threadBoards.join(id, source).catch((error: unknown) => {
        // What went wrong on this board shows in its status.
        const onBoard = error instanceof Error && error.name === 'DeviceError';
        if (!onBoard || (source.kind === 'board' && source.deviceId !== id)) throw error;
      }),
    );
  }

  async function replace(source: DatasetSource): Promise<void> {
    const question = {
      title: 'Replace the board’s network?',
      text: `It leaves ${described} and forgets that dataset. If nothing else holds it, copy it first.`,
      action: 'Replace it',
      grave: true,
    };
    if (!network || (await app.ask(question))) await join(source);
  }

  function give(): void {
    void app.run(async () => {
      given = { radio: await app.api.threadBoards.giveToCapture(id), network: described };
    });
  }

  function copy(): void {
    void app.run(async () => {
      await navigator.clipboard.writeText(await app.api.threadBoards.reveal(id));
      copied = described;
    });
  }
</script>

{#if step}
  <Banner tone="info" inset>
    {step === 'writing'
      ? 'Writing the dataset and reading it back…'
      : 'The dataset is stored and checked. The board is looking for its network, which takes some seconds…'}
  </Banner>
{:else if board.failure}
  <Banner tone="bad" inset>{board.failure}.</Banner>
{:else if board.warning}
  <Banner tone="warn" inset>{board.warning}</Banner>
{/if}

{#if network}
  <p class="network"><span class="muted">Network</span> {described}</p>
{/if}

{#if !step && (changing || !network)}
  <DatasetForm {id} onsubmit={replace} oncancel={network && (() => (changing = false))} />
{:else if !step}
  <div class="row">
    {#if role === 'disabled'}
      <button class="primary" onclick={() => join({ kind: 'board', deviceId: id })}>Start</button>
    {/if}
    <button onclick={give}>Use in the capture</button>
    <button onclick={copy}>Copy dataset</button>
    <button onclick={() => (changing = true)}>Change network…</button>
  </div>
  {#if given && given.network === described}
    <p role="status">
      The capture has this network’s key{#if given.radio}, and {given.radio} listens on channel {network?.channel}.
        <LiveFramesLink />
      {:else}. To hear the network, connect a radio as well and press again: this board passes on no frames.
      {/if}
    </p>
  {/if}
  {#if copied === described}<p role="status">Copied. It holds the network key, so keep it secret.</p>{/if}
{/if}

<p class="muted mono detail">{formatEui64(BigInt(`0x${board.eui64}`))} · {board.firmware}</p>

<style>
  .network {
    overflow-wrap: anywhere;
  }

  .network span {
    margin-right: 0.5rem;
  }

  .detail {
    font-size: 0.75rem;
    overflow-wrap: anywhere;
  }
</style>

<!-- Takes a label by typing, from a scanner, by camera or from a photo. -->
<script lang="ts">
  import { type Snippet, onDestroy } from 'svelte';
  import { getApp } from '../app.svelte.js';
  import FileButton from '../controls/FileButton.svelte';
  import TextField from '../controls/TextField.svelte';
  import Dialog from '../shell/Dialog.svelte';
  import Camera from './Camera.svelte';
  import { textsInPhoto } from './pictures.js';
  import { ScannerKeys } from './scanner-keys.js';

  interface Props {
    title: string;
    /** The node whose label is wanted, for which a code alone will do. Without it, any whole label is taken. */
    nodeId?: string;
    text?: string;
    fault?: string;
    onlabel: (label: { nodeId: string; code: string }) => void;
    oncancel: () => void;
    children: Snippet;
    /** Further ways to get the code. */
    more?: Snippet;
  }

  let { title, nodeId, text = $bindable(''), fault, onlabel, oncancel, children, more }: Props = $props();

  const app = getApp();
  const keys = new ScannerKeys();
  let field: HTMLElement;
  let error: string | undefined = $state();
  let filming: boolean = $state(false);
  let searching: boolean = $state(false);
  let over = false;

  onDestroy(() => (over = true));

  function give(label: { nodeId: string; code: string }): void {
    if (over) return;
    over = true;
    onlabel(label);
  }

  /** Selects the text, so that the next scan replaces it. */
  function refuse(why: string): void {
    error = why;
    if (!over) field.querySelector('input')!.select();
  }

  async function submit(): Promise<void> {
    text = keys.take(text);
    const read = await app.api.labels.read(text);
    if ('fault' in read) return refuse(read.fault);
    const id = read.nodeId ?? nodeId;
    if (!id) refuse('A code alone does not say which node it is for. Scan the QR code');
    else if (nodeId && id !== nodeId) refuse(`This is the label of node ${id}`);
    else give({ nodeId: id, code: read.code });
  }

  /** A picture may show a whole sheet of labels, and other QR codes too. */
  async function choose(texts: string[]): Promise<void> {
    const labels = (await Promise.all(texts.map((found) => app.api.labels.read(found)))).flatMap((read) =>
      'fault' in read || !read.nodeId ? [] : [{ nodeId: read.nodeId, code: read.code }],
    );
    const fitting = labels.filter((label) => label.nodeId === (nodeId ?? label.nodeId));
    if (fitting.length === 1) give(fitting[0]!);
    else if (labels.length > 1) error = `${labels.length} labels are in view. Get closer to the right one`;
    else if (labels.length === 1) error = `This is the label of node ${labels[0]!.nodeId}`;
    else if (texts.length > 0) error = 'This QR code is not a node’s label';
    else error = 'No QR code was found. Take the photo closer, straight on and in focus';
  }

  async function readPhoto(file: File): Promise<void> {
    [error, searching] = [undefined, true];
    await textsInPhoto(file).then(choose, (cause: Error) => (error = cause.message));
    searching = false;
  }
</script>

<Dialog {title} action="Go on" onsubmit={submit} {oncancel}>
  {@render children()}
  <div bind:this={field} aria-live="polite" onkeydowncapture={(event) => keys.press(event)}>
    <TextField
      label={nodeId ? 'Setup code' : 'Label'}
      hint={searching
        ? 'Looking for a QR code…'
        : nodeId
          ? '28 characters, in any case and grouping. A scanner can type here too'
          : 'A scanner can type here'}
      error={searching ? undefined : (error ?? fault)}
      bind:value={text}
    />
  </div>
  {#if filming}<Camera ontexts={choose} onfault={(why) => ([error, filming] = [why, false])} />{/if}
  <div class="row">
    <button type="button" onclick={() => ([error, filming] = [undefined, !filming])}>
      {filming ? 'Stop the camera' : 'Use the camera'}
    </button>
    <FileButton label="Use a photo…" testId="label-photo" onfile={readPhoto} />
  </div>
  {@render more?.()}
</Dialog>

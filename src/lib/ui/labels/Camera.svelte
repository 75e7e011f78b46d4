<!-- The camera's picture, searched for QR codes. The camera is on for as long as this exists. -->
<script lang="ts">
  import { onMount } from 'svelte';
  import { textsInVideo } from './pictures.js';

  interface Props {
    ontexts: (texts: string[]) => Promise<void>;
    onfault: (fault: string) => void;
  }

  let { ontexts, onfault }: Props = $props();

  const PAUSE_MS = 100;
  const FAULTS: Record<string, string> = {
    NotAllowedError:
      'The camera is not allowed. Allow it in the browser’s settings for this site, or use a photo',
    NotFoundError: 'No camera was found. Type the code, or use a photo',
    NotReadableError: 'The camera would not start. Another program may be using it',
  };

  let video: HTMLVideoElement;
  let stream: MediaStream | undefined;
  let wanted = true;

  onMount(() => {
    watch()
      .catch((error: Error) => wanted && onfault(FAULTS[error.name] ?? `The camera failed: ${error.message}`))
      // The user may have left while the browser was asking for permission.
      .finally(stop);
    return stop;
  });

  function stop(): void {
    wanted = false;
    for (const track of stream?.getTracks() ?? []) track.stop();
  }

  async function watch(): Promise<void> {
    if (!navigator.mediaDevices) throw new Error('it needs a page on HTTPS or localhost');
    stream = await navigator.mediaDevices.getUserMedia({ video: { facingMode: 'environment', width: 1920 } });
    if (!wanted) return;
    video.srcObject = stream;
    await video.play();
    for (let turn = 0; wanted; turn++) {
      if (!stream.active) throw new Error('it was unplugged or switched off');
      const texts = await textsInVideo(video, turn);
      if (wanted && texts.length > 0) await ontexts(texts);
      await new Promise((resume) => setTimeout(resume, PAUSE_MS));
    }
  }
</script>

<video bind:this={video} aria-label="The camera’s picture" muted playsinline></video>

<style>
  video {
    width: 100%;
    aspect-ratio: 4 / 3;
    max-height: 40vh;
    border-radius: var(--radius);
    background: black;
  }
</style>

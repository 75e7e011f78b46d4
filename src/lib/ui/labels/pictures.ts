/** Finds QR codes in a photo or a camera's picture. */
const MAX_PHOTO_BYTES = 50 << 20;
/** Longest sides to try. Scaling down evens out grain and is quick; a small label needs every pixel. */
const PHOTO_SIDES = [1000, 2000, 4000];
const CAMERA_SIDE = 1920;
/** The decoder misses about one in fifty codes whose edges are perfectly sharp, as on a screen. A slight blur mends that. */
const SOFTENED = 'blur(1px)';
/** Taken in turn, since a steady camera would repeat a miss for ever. */
const CAMERA_VIEWS: readonly { share: number; filter?: string }[] = [
  { share: 1 },
  { share: 1, filter: SOFTENED },
  { share: 0.6 },
  { share: 0.8, filter: SOFTENED },
];

interface Size {
  width: number;
  height: number;
}

interface Search {
  longestSide: number;
  timeLimitMs: number;
  filter?: string;
}

export async function textsInPhoto(file: Blob): Promise<string[]> {
  if (file.size > MAX_PHOTO_BYTES) throw new Error(`A photo has at most ${MAX_PHOTO_BYTES >> 20} MiB`);
  const photo = await createImageBitmap(file).catch(() => {
    throw new Error('The browser cannot open this as a picture. Use a JPEG, PNG or WebP file');
  });
  try {
    const texts = new Set<string>();
    const search = async (longestSide: number, filter?: string): Promise<void> => {
      for (const text of await textsIn(photo, photo, { longestSide, filter, timeLimitMs: 1000 })) {
        texts.add(text);
      }
    };
    for (const side of PHOTO_SIDES) {
      await search(side);
      if (side >= Math.max(photo.width, photo.height)) break;
    }
    await search(CAMERA_SIDE, SOFTENED);
    return [...texts];
  } finally {
    photo.close();
  }
}

/** `turn` counts the pictures that have been searched. */
export function textsInVideo(video: HTMLVideoElement, turn: number): Promise<string[]> {
  const size = { width: video.videoWidth, height: video.videoHeight };
  const { share, filter } = CAMERA_VIEWS[turn % CAMERA_VIEWS.length]!;
  const longestSide = share * Math.min(CAMERA_SIDE, Math.max(size.width, size.height));
  return textsIn(video, size, { longestSide, filter, timeLimitMs: 30 });
}

async function textsIn(
  source: CanvasImageSource,
  size: Size,
  { longestSide, timeLimitMs, filter = 'none' }: Search,
): Promise<string[]> {
  const { decodeQRBatch } = await import('qr/decode.js');
  const scale = Math.min(1, longestSide / Math.max(1, size.width, size.height));
  const [width, height] = [Math.round(size.width * scale), Math.round(size.height * scale)];
  // The smallest QR code has 21 modules a side.
  if (Math.min(width, height) < 21) return [];
  const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true })!;
  // What is transparent would count as black.
  context.fillStyle = 'white';
  context.fillRect(0, 0, width, height);
  context.imageSmoothingQuality = 'high';
  context.filter = filter;
  context.drawImage(source, 0, 0, width, height);
  const [results = []] = await decodeQRBatch([context.getImageData(0, 0, width, height)], {
    maxSize: { width, height },
    effort: Infinity,
    timeLimit: timeLimitMs,
  });
  return results.filter((result) => typeof result === 'string');
}

/** Finds QR codes in a photo or a camera's picture. */
const MAX_PHOTO_BYTES = 50 << 20;
/** Longest sides to try. Scaling down evens out grain and is quick; a small label needs every pixel. */
const PHOTO_SIDES = [1000, 2000, 4000];
const CAMERA_SIDE = 1920;

export async function textsInPhoto(file: Blob): Promise<string[]> {
  if (file.size > MAX_PHOTO_BYTES) throw new Error(`A photo has at most ${MAX_PHOTO_BYTES >> 20} MiB`);
  const photo = await createImageBitmap(file).catch(() => {
    throw new Error('The browser cannot open this as a picture. Use a JPEG, PNG or WebP file');
  });
  try {
    const texts = new Set<string>();
    for (const side of PHOTO_SIDES) {
      for (const text of await textsIn(photo, photo, side, 1000)) texts.add(text);
      if (side >= Math.max(photo.width, photo.height)) break;
    }
    return [...texts];
  } finally {
    photo.close();
  }
}

export function textsInVideo(video: HTMLVideoElement): Promise<string[]> {
  return textsIn(video, { width: video.videoWidth, height: video.videoHeight }, CAMERA_SIDE, 30);
}

async function textsIn(
  source: CanvasImageSource,
  size: { width: number; height: number },
  longestSide: number,
  timeLimitMs: number,
): Promise<string[]> {
  const { decodeQRBatch } = await import('qr/decode.js');
  const scale = Math.min(1, longestSide / Math.max(size.width, size.height));
  const [width, height] = [Math.round(size.width * scale), Math.round(size.height * scale)];
  // The smallest QR code has 21 modules a side.
  if (Math.min(width, height) < 21) return [];
  const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true })!;
  // What is transparent would count as black.
  context.fillStyle = 'white';
  context.fillRect(0, 0, width, height);
  context.imageSmoothingQuality = 'high';
  context.drawImage(source, 0, 0, width, height);
  const [results = []] = await decodeQRBatch([context.getImageData(0, 0, width, height)], {
    maxSize: { width, height },
    effort: Infinity,
    timeLimit: timeLimitMs,
  });
  return results.filter((result) => typeof result === 'string');
}

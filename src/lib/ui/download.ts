/** Long enough for the browser to have started the download, also after asking where to put it. */
const URL_LIFETIME_MS = 60_000;

export function download(blob: Blob, name: string): void {
  const link = Object.assign(document.createElement('a'), {
    download: name,
    href: URL.createObjectURL(blob),
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), URL_LIFETIME_MS);
}

/** The local time, fit for a file's name. The Swedish form is ISO 8601. */
export function timeStamp(timeMs: number = Date.now()): string {
  return new Date(timeMs).toLocaleString('sv').replace(' ', '_').replaceAll(':', '');
}

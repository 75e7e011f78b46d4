const UNITS = ['KiB', 'MiB', 'GiB'];

export function formatSize(bytes: number): string {
  const power = Math.min(UNITS.length, Math.floor(Math.log2(bytes || 1) / 10));
  return power === 0 ? `${bytes} bytes` : `${Number((bytes / 1024 ** power).toFixed(1))} ${UNITS[power - 1]}`;
}

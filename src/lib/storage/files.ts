/** The site's private file system (OPFS). The browser keeps it apart from IndexedDB, so damage to one spares the other. */
import { webLocks } from './tables.js';

/** Paths have `/` between their parts. What does not exist reads as absent or empty, and is no error to remove. */
export interface Files {
  read(path: string): Promise<Uint8Array<ArrayBuffer> | undefined>;
  size(path: string): Promise<number | undefined>;
  /**
   * Writes over and beyond what is there, making the file and its folders if need be. If it fails, any part of `data`
   * may have been written. Only a `durable` write is on the disk when it resolves, and the worker stands still for that.
   */
  write(path: string, at: number, data: Uint8Array, durable?: boolean): Promise<void>;
  list(folder: string): Promise<string[]>;
  /** A file, or a folder with all that is in it. */
  remove(path: string): Promise<void>;
  /** Across tabs. A file that one is writing cannot be used by another, so hold a lock for each use. */
  lock<T>(name: string, task: () => Promise<T>): Promise<T>;
}

/** Workers alone have these, and their types cannot be loaded beside the DOM's. */
interface WorkerFileHandle extends FileSystemFileHandle {
  createSyncAccessHandle(): Promise<{
    write(data: Uint8Array, where: { at: number }): number;
    flush(): void;
    close(): void;
  }>;
}

export function isQuotaError(error: unknown): boolean {
  return error instanceof DOMException && error.name === 'QuotaExceededError';
}

class NoFileSystem extends Error {}

export function privateFiles(): Files {
  return {
    read: (path) => ifThere(async () => new Uint8Array(await (await snapshotOf(path)).arrayBuffer())),
    size: (path) => ifThere(async () => (await snapshotOf(path)).size),
    async write(path, at, data, durable): Promise<void> {
      const file = await fileAt(path, true);
      if (data.length === 0) return;
      const access = await file.createSyncAccessHandle();
      try {
        // A disk that is full may show as a wrong count, and not as an error.
        if (access.write(data, { at }) !== data.length) throw new DOMException('', 'QuotaExceededError');
        if (durable) access.flush();
      } finally {
        access.close();
      }
    },
    async list(folder): Promise<string[]> {
      const names: string[] = [];
      await ifThere(async () => {
        for await (const name of (await folderAt(folder.split('/'))).keys()) names.push(name);
      });
      return names;
    },
    async remove(path): Promise<void> {
      const parts = path.split('/');
      const name = parts.pop()!;
      await ifThere(async () => (await folderAt(parts)).removeEntry(name, { recursive: true }));
    },
    lock: webLocks('framedeck/files/'),
  };
}

async function folderAt(parts: string[], create = false): Promise<FileSystemDirectoryHandle> {
  let folder: FileSystemDirectoryHandle;
  try {
    folder = await navigator.storage.getDirectory();
  } catch (cause) {
    if (isQuotaError(cause)) throw cause;
    throw new NoFileSystem('this browser gives the page no place for files', { cause });
  }
  for (const part of parts) folder = await folder.getDirectoryHandle(part, { create });
  return folder;
}

async function fileAt(path: string, create = false): Promise<WorkerFileHandle> {
  const parts = path.split('/');
  const name = parts.pop()!;
  return (await (await folderAt(parts, create)).getFileHandle(name, { create })) as WorkerFileHandle;
}

async function snapshotOf(path: string): Promise<File> {
  return (await fileAt(path)).getFile();
}

async function ifThere<T>(use: () => Promise<T>): Promise<T | undefined> {
  try {
    return await use();
  } catch (error) {
    if (error instanceof NoFileSystem || (error instanceof DOMException && error.name === 'NotFoundError')) {
      return undefined;
    }
    throw error;
  }
}

import { open, stat } from 'node:fs/promises';

export interface FileState {
  /** Differs after any write, rename, deletion or change of a link's target. */
  readonly version: string;
  readonly inode?: bigint;
  readonly changedAt?: number;
}

export async function fileState(path: string): Promise<FileState> {
  try {
    const { dev, ino, size, mtimeNs, ctimeNs, ctimeMs } = await stat(path, { bigint: true });
    return { version: [dev, ino, size, mtimeNs, ctimeNs].join(), inode: ino, changedAt: Number(ctimeMs) };
  } catch (error) {
    return { version: String((error as NodeJS.ErrnoException).code) };
  }
}

/** Whether the file stops elsewhere than after a line or a JSON value. */
export async function endsMidLine(path: string): Promise<boolean> {
  try {
    const file = await open(path);
    try {
      const { size } = await file.stat();
      const { buffer, bytesRead } = await file.read(Buffer.alloc(2), 0, 2, Math.max(0, size - 2));
      return bytesRead > 0 && !/[\r\n\]}]\0?$/.test(buffer.toString('latin1', 0, bytesRead));
    } finally {
      await file.close();
    }
  } catch {
    // Loading it will say why it cannot be read.
    return false;
  }
}

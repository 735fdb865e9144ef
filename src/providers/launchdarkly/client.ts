import { hasStatus, unlessStatus } from '../errors.ts';
import { HttpClient } from '../http/client.ts';
import type { Headers, Path, Query } from '../http/index.ts';
import type { Connection } from '../provider.ts';
import { dialect } from './dialect.ts';

const EMPTY_LIST = { items: [], totalCount: 0 };

export class LaunchDarklyHttp extends HttpClient {
  /** The keys of the project and the managed environments that do not exist yet. */
  absent: readonly string[] = [];

  constructor(connection: Connection) {
    super(dialect, connection);
  }

  /** A list in an absent container is empty. */
  override get<T>(path: Path, query?: Query, headers?: Headers): Promise<T> {
    return super.get<T>(path, query, headers).catch((error: unknown) => {
      const isInAbsent = this.absent.some((key) => `${path.text}/`.includes(`/${encodeURIComponent(key)}/`));
      if (isInAbsent && hasStatus(error, 404)) return EMPTY_LIST as T;
      throw error;
    });
  }

  override find<T>(path: Path, query?: Query, headers?: Headers): Promise<T | undefined> {
    return unlessStatus([404], super.get<T>(path, query, headers));
  }
}

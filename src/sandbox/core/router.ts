interface Route<Handler> {
  method: string;
  /** A path in which `:name` stands for one segment. */
  pattern: string;
  handler: Handler;
}

interface RouteMatch<Handler> extends Route<Handler> {
  params: Record<string, string>;
}

type Router<Handler> = (method: string, pathname: string) => RouteMatch<Handler> | 'unknown-path' | 'unknown-method';

/** Takes handlers by `METHOD /path/:param`. Where two patterns fit, the one listed first wins. */
export function createRouter<Handler>(table: Record<string, Handler>): Router<Handler> {
  const routes = Object.entries(table).map(([line, handler]) => {
    const [method = '', pattern = ''] = line.split(' ');
    return { method, pattern, handler, parts: pattern.split('/') };
  });

  return (method, pathname) => {
    const segments = decodeSegments(pathname);
    let pathIsKnown = false;
    for (const { parts, ...route } of routes) {
      const params = segments && capture(parts, segments);
      if (!params) continue;
      if (route.method === method) return { ...route, params };
      pathIsKnown = true;
    }
    return pathIsKnown ? 'unknown-method' : 'unknown-path';
  };
}

function decodeSegments(pathname: string): string[] | undefined {
  try {
    return pathname.split('/').map(decodeURIComponent);
  } catch {
    return undefined;
  }
}

function capture(parts: string[], segments: string[]): Record<string, string> | undefined {
  if (parts.length !== segments.length) return undefined;
  const params: Record<string, string> = {};
  for (const [index, part] of parts.entries()) {
    const segment = segments[index];
    if (part.startsWith(':') && segment) params[part.slice(1)] = segment;
    else if (part !== segment) return undefined;
  }
  return params;
}

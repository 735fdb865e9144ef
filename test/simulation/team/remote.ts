// The team's bare repository, and the checkout in which flagplan runs. The team's own commits are written as loose
// objects, because starting git for each would double what a history costs. flagplan reads them with the real git.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { deflateSync } from 'node:zlib';

const IN_MEMORY = '/dev/shm';

export class Remote {
  readonly #folder = mkdtempSync(join(existsSync(IN_MEMORY) ? IN_MEMORY : tmpdir(), 'flagplan-simulation-'));
  readonly #bare = join(this.#folder, 'bare');
  /** Checkouts reach the repository through this link. */
  readonly #link = join(this.#folder, 'origin');
  readonly #checkout = join(this.#folder, 'checkout');
  readonly #isShallow: boolean;

  constructor({ shallow }: { shallow: boolean }) {
    this.#isShallow = shallow;
    write(join(this.#bare, 'HEAD'), 'ref: refs/heads/main\n');
    write(join(this.#bare, 'config'), '[core]\nbare = true\n[uploadpack]\nallowAnySHA1InWant = true\n');
    this.connect();
  }

  /** Stores a commit, moves no ref, and returns the commit's id. */
  commit({ files, parents, author, authoredAt, committedAt, message }): string {
    const signature = (at) => `${author} <${author}@example.com> ${Math.floor(at / 1000)} +0000`;
    const lines = [
      `tree ${this.#tree(Object.entries(files))}`,
      ...parents.map((parent) => `parent ${parent}`),
      `author ${signature(authoredAt)}`,
      `committer ${signature(committedAt)}`,
    ];
    return this.#object('commit', Buffer.from(`${lines.join('\n')}\n\n${message}\n`));
  }

  setRef(ref: string, commit: string) {
    write(join(this.#bare, ref), `${commit}\n`);
  }

  loseLedger() {
    rmSync(join(this.#bare, 'refs/flagplan'), { recursive: true, force: true });
  }

  connect() {
    if (!existsSync(this.#link)) symlinkSync(this.#bare, this.#link, 'junction');
  }

  disconnect() {
    rmSync(this.#link, { force: true });
  }

  /** Returns a working tree at the tip of main: a new shallow clone as on a runner, or one that is kept up to date. */
  checkOut(tip: string): string {
    if (this.#isShallow) {
      rmSync(this.#checkout, { recursive: true, force: true });
      git(this.#folder, 'clone', '--quiet', '--depth=1', `file://${this.#link}`, this.#checkout);
      return this.#checkout;
    }
    if (!existsSync(this.#checkout)) git(this.#folder, 'clone', '--quiet', '--shared', this.#link, this.#checkout);
    else git(this.#checkout, 'reset', '--quiet', '--hard', tip);
    return this.#checkout;
  }

  close() {
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
  }

  #tree(files: [string, unknown][]): string {
    const headOf = (path) => /^[^/]+\/?/.exec(path)[0];
    // Git sorts a folder as if its name ended in a slash.
    const entries = [...new Set(files.map(([path]) => headOf(path)))].sort().flatMap((head) => {
      const below = files.filter(([path]) => headOf(path) === head);
      const [mode, id] = head.endsWith('/')
        ? ['40000', this.#tree(below.map(([path, text]) => [path.slice(head.length), text]))]
        : ['100644', this.#object('blob', Buffer.from(String(below[0][1])))];
      return [Buffer.from(`${mode} ${head.replace('/', '')}\0`), Buffer.from(id, 'hex')];
    });
    return this.#object('tree', Buffer.concat(entries));
  }

  #object(type: string, content: Buffer): string {
    const bytes = Buffer.concat([Buffer.from(`${type} ${content.length}\0`), content]);
    const id = createHash('sha1').update(bytes).digest('hex');
    const path = join(this.#bare, 'objects', id.slice(0, 2), id.slice(2));
    if (!existsSync(path)) write(path, deflateSync(bytes));
    return id;
  }
}

function write(path: string, content: string | Buffer) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

function git(cwd: string, ...args: string[]) {
  execFileSync('git', args, { cwd, stdio: 'pipe' });
}

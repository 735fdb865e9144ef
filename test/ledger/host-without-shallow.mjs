// `git upload-pack`, except that it hangs up on a client that names a shallow commit.
import { spawn } from 'node:child_process';

const server = spawn('git', ['upload-pack', process.argv[2]], { stdio: ['pipe', 'inherit', 'inherit'] });
server.on('exit', (code) => process.exit(code ?? 1));
process.stdin.on('data', (chunk) => (/shallow \w{40}/.test(chunk) ? server.kill() : server.stdin.write(chunk)));
process.stdin.on('end', () => server.stdin.end());

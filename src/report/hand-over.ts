// The steps by which Terraform forgets what flagplan has imported. Configuration and commands are never wrapped.
import { groupBy } from '../model/json.ts';
import type { HandOver } from '../terraform/hand-over.ts';
import { inert } from './inert.ts';
import { shellLine } from './pages/words.ts';

export function handOverText(handOver: HandOver): string {
  const { blocks, instances, left } = handOver;
  const staying = [...groupBy(left, ({ reason }) => reason.text)].map(([reason, each]) => [
    `Each of these stays in Terraform, because ${reason.replace(/\.$/, '')}:`,
    ...indented(each.map(({ address }) => address)),
  ]);
  const steps = stepsOf(handOver).map(([first, ...rest], index) => [`${index + 1}. ${first ?? ''}`, ...rest]);
  const handing =
    blocks.length + instances.length === 0 ? [['Nothing can be handed over.']] : [['To hand over:'], ...steps];
  return [...staying, ...handing].map((lines) => `\n${lines.map((line) => inert(line)).join('\n')}\n`).join('');
}

function stepsOf({ blocks, instances, referrers }: HandOver): string[][] {
  const step = (items: readonly string[], ...words: string[]): string[][] =>
    items.length > 0
      ? [[...words.map((line, index) => (index > 0 ? `   ${line}` : line)), '', ...indented(items)]]
      : [];
  const inSources = blocks.filter((block) => /^module\..*\.launchdarkly_\w+\.[^.]+$/.test(block));
  return [
    ["Pause Terraform's applies. Merge the new files, and run flagplan's apply, which only records them."],
    ...step(
      inSources,
      "These blocks are in a module's source. If another call or another state uses that source, deleting them",
      'would destroy what they make there. In that case, first give this call a copy of the source.',
    ),
    ...step(
      blocks,
      "Delete these blocks from Terraform's configuration. One that stays would create its resource again,",
      'from its old values, and so turn on a flag that someone has turned off.',
    ),
    ...step(
      blocks.flatMap(removedBlock),
      'Add this to a .tf file of the root module, so that Terraform forgets them and destroys nothing.',
      'It needs Terraform 1.7 or later. With an older one, run "terraform state rm" for each block instead.',
    ),
    ...step(
      instances.map((address) => shellLine(['terraform', 'state', 'rm', address])),
      'The blocks of these instances stay. Take the key of each out of its for_each, and run:',
    ),
    ...step(referrers, 'These stay, and may refer to what you took out. Write the key or the id there as text:'),
    [
      'Run "terraform plan". It must have nothing to add, change or destroy. A resource to add still has its block,',
      '   and one to destroy is still in the state. Then run "terraform apply", and let its applies resume.',
    ],
  ];
}

function removedBlock(address: string): string[] {
  return ['removed {', `  from = ${address}`, '  lifecycle {', '    destroy = false', '  }', '}'];
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `     ${line}`);
}

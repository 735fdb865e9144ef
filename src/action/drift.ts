import { drift } from '../commands/drift.ts';
import { pull, type Pulled } from '../commands/pull.ts';
import { openFolder } from '../engine/folder.ts';
import { bodyOf, POST_LIMIT, type Topic } from '../github/posts.ts';
import {
  closeIssue,
  closePullRequest,
  findIssue,
  findPullRequest,
  keepIssue,
  keepPullRequest,
  type TrackerContent,
  type Tracker,
} from '../github/trackers.ts';
import { type Address, resourceOf } from '../model/address.ts';
import { listed, say, type Sentence } from '../model/sentence.ts';
import type { DriftReport } from '../plan/types.ts';
import { driftMarkdown, driftText, sentenceMarkdown } from '../report/index.ts';
import {
  type DriftBranch,
  branchName,
  deleteBranch,
  proposes,
  readBranch,
  snapshot,
  updateBranch,
  withRecord,
} from './drift-branch.ts';
import { inWorktree } from './git.ts';
import { ifPermitted, type Job, postOf } from './job.ts';
import { annotate, log, setOutputs, summarise, SUMMARY_LIMIT } from './runner.ts';
import { requireToken } from './token.ts';
import { readDefaultBranch } from './default-branch.ts';

const GONE = 'Closed by flagplan: the drift is gone.';
const MOST_REMARKS = 10;
const ROOM_FOR_REMARKS = 15_000;

/** The result of running `pull` on the checked-out commit. */
interface PulledTree {
  /** The git tree with the edits. Absent when `pull` could edit nothing. */
  readonly tree?: string;
  /** The edited files, relative to the folder. */
  readonly files: readonly string[];
  readonly skipped: readonly { readonly address: Address; readonly reason: Sentence }[];
  readonly notes?: Pulled['notes'];
}

export async function runDrift(job: Job): Promise<void> {
  const { inputs, options, directory } = job;
  await requireToken(job);
  const report = await drift({ ...options, only: inputs.only });
  log(driftText(report, { colour: false, unfold: true }));
  await summarise(driftMarkdown(report, { limit: SUMMARY_LIMIT, directory }));
  const resources = new Set(report.drift.map(({ address }) => resourceOf(address)));
  setOutputs({ 'has-drift': report.drifted, drifted: resources.size });

  const defaultBranch = await readDefaultBranch(job);
  if (inputs.only.length > 0 || !defaultBranch.isCurrent || defaultBranch.hasMovedOn) {
    return log(`Only a run on all of the latest files on ${defaultBranch.name} keeps the drift pull request or issue.`);
  }
  if (!report.drifted) {
    await retirePullRequest(job, GONE);
    return retireIssue(job, GONE);
  }

  const wantsIssue = (await openFolder(options.dir)).config.drift.report === 'issue';
  const {
    tree,
    files,
    skipped,
    notes = [],
  }: PulledTree = wantsIssue ? { files: [], skipped: [] } : await pullIntoTree(job);
  const remarks = [
    ...skipped.map(({ address, reason }) => say`${address} could not be written to the files: ${reason}`),
    ...notes.map(({ address = '', message }) => say`${address}: ${message}`),
  ];
  if (tree) {
    await propose(job, defaultBranch.name, { tree, files }, report, remarks);
    await retireIssue(job, 'Closed by flagplan: a pull request now tracks the drift.');
  } else {
    const url = await keepIssue(job.github, topicOf(job), contentOf(job, 'issue', report, remarks));
    annotate('notice', `Drift is tracked in ${url}`);
    await retirePullRequest(job, 'Closed by flagplan: an issue now tracks what is left of the drift.');
  }
}

function pullIntoTree(job: Job): Promise<PulledTree> {
  return inWorktree(job, job.head, async (copy) => {
    const { edited, deleted, skipped, notes } = await pull(copy.options);
    const files = [...edited, ...deleted];
    return { tree: files.length > 0 ? await snapshot(copy, files) : undefined, files, skipped, notes };
  });
}

async function propose(
  job: Job,
  base: string,
  pulled: { tree: string; files: readonly string[] },
  report: DriftReport,
  remarks: Sentence[],
): Promise<void> {
  const { github } = job;
  const topic = topicOf(job);
  const open = await findPullRequest(github, topic);
  const branch = open ? await readBranch(job, open.head.ref) : await freeBranch(job);
  const tree = await withRecord(job, pulled.tree, pulled.files, branch);

  if (!open && (await proposes(job, branch, tree))) {
    const last = await findPullRequest(github, topic, branch.name);
    if (last && !last.merged_at && last.head.sha === branch.tip) {
      return annotate(
        'notice',
        `${last.html_url} was closed unmerged. It is not proposed again until the drift changes.`,
      );
    }
  }

  const spared = await updateBranch(job, branch, tree);
  const sparing = spared.length > 0 ? [say`Left as they were edited on this branch: ${listed(spared)}.`] : [];
  const content = contentOf(job, 'pull-request', report, [...sparing, ...remarks]);
  const url = await keepPullRequest(github, topic, open, { ...content, head: branch.name, base });
  annotate('notice', `Drift is tracked in ${url}`);
}

/** Returns the first of the folder's drift branches that holds nobody's unmerged work. */
async function freeBranch(job: Job): Promise<DriftBranch> {
  for (let attempt = 1; ; attempt++) {
    const branch = await readBranch(job, branchName(job.directory, attempt));
    if (!branch.isShared) return branch;
    const last = await findPullRequest(job.github, topicOf(job), branch.name);
    if (last?.merged_at && last.head.sha === branch.tip) return { ...branch, isShared: false };
  }
}

/** Closes the drift pull request, if any. A workflow that uses only issues may lack the permission to look for one. */
async function retirePullRequest(job: Job, why: string): Promise<void> {
  const open = await ifPermitted(findPullRequest(job.github, topicOf(job)));
  if (!open) return;
  const branch = await readBranch(job, open.head.ref);
  const kept = branch.isShared ? ' The branch stays, since it has commits that flagplan did not make.' : '';
  await closePullRequest(job.github, open, closingBody(job, open, why + kept));
  await deleteBranch(job, branch);
}

async function retireIssue(job: Job, why: string): Promise<void> {
  const open = await ifPermitted(findIssue(job.github, topicOf(job)));
  if (open) await closeIssue(job.github, open, closingBody(job, open, why));
}

function closingBody(job: Job, { markdown }: Tracker, why: string): string {
  return bodyOf(topicOf(job), { markdown: `**${why}**\n\n${markdown}`, digest: 'closed' });
}

function contentOf(job: Job, form: 'issue' | 'pull-request', report: DriftReport, remarks: Sentence[]): TrackerContent {
  const { directory, event } = job;
  const keep =
    form === 'issue' ? 'run `flagplan pull` and commit the result' : 'merge this, which writes nothing to the vendor';
  const advice = `To keep these changes, ${keep}. ${undoAdvice(report)}`;
  const more = remarks.length > MOST_REMARKS ? [say`and ${remarks.length - MOST_REMARKS} more`] : [];
  const list = [...remarks.slice(0, MOST_REMARKS), ...more]
    .map((remark) => `- ${sentenceMarkdown(remark, 200)}`)
    .join('\n');
  const findings = driftMarkdown(report, { limit: POST_LIMIT - ROOM_FOR_REMARKS, summaryUrl: event.runUrl, directory });

  const where = directory === '.' ? '' : ` (${directory})`;
  const digested = [
    report.drift.map(({ address, changes, history }) => [address, changes, history]),
    report.unfiled,
    list,
  ];
  return {
    title:
      form === 'issue'
        ? `Flags have drifted from their files${where}`
        : `Bring the flag files up to date with the vendor${where}`,
    ...postOf(job, [findings.trimEnd(), list, advice].filter(Boolean).join('\n\n'), digested),
  };
}

/** Without `only`, reverting drift would also undo whatever has changed since this report, such as a kill switch. */
function undoAdvice({ drift }: DriftReport): string {
  const [first] = drift.filter(({ changes }) => changes.length > 0);
  if (!first) return '';
  const advice = say`To undo one, run the apply workflow with ${'revert-drift'}, and its address as ${'only'}: for example ${first.address}.`;
  return sentenceMarkdown(advice);
}

function topicOf({ directory }: Job): Topic {
  return { kind: 'drift', directory };
}

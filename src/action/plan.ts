import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { plan } from '../commands/plan.ts';
import { validate } from '../commands/validate.ts';
import { keepComment } from '../github/comments.ts';
import { POST_LIMIT } from '../github/posts.ts';
import { getPullRequest, type PullRequest } from '../github/pull-requests.ts';
import { resourceOf } from '../model/address.ts';
import { counted } from '../model/sentence.ts';
import type { Objection, Plan } from '../plan/types.ts';
import { planMarkdown, planText } from '../report/index.ts';
import { changedFiles, inWorktree } from './git.ts';
import { ifPermitted, ifPossible, type Job, postOf } from './job.ts';
import { labelAllowances } from './labels.ts';
import { failureMarkdown, headline } from './markdown.ts';
import {
  blockAnnotations,
  diagnosticAnnotation,
  type Annotation,
  publishAnnotations,
  publishOutputs,
} from './publish.ts';
import { mergedRange, type CommitRange, commitRangeOf } from './commit-range.ts';
import { annotate, log, summarise, SUMMARY_LIMIT } from './runner.ts';
import { changesVendor, hasToken, requireToken } from './token.ts';

export async function runValidate(job: Job): Promise<void> {
  const { diagnostics, files, resources } = await validate(job.options);
  log(`${counted(resources, 'resource')} in ${counted(files, 'file')}, all valid.`);
  publishAnnotations(job, diagnostics.map(diagnosticAnnotation));
}

export async function runPlan(job: Job): Promise<void> {
  const { github, event, head } = job;
  const number = event.pullRequest?.number ?? event.mergeGroup?.pullRequest;
  const pull = number === undefined ? undefined : await ifPossible(getPullRequest(github, number));

  if (event.mergeGroup) return check(job, await mergedRange(job, event.mergeGroup.base, head), pull);
  if (!event.pullRequest) return planEverything(job);
  if (event.pullRequest.isMerged || pull?.isOpen === false) {
    return annotate('notice', 'The pull request is closed, so there is nothing to plan.');
  }

  const range = await commitRangeOf(job, event.pullRequest);
  if (range.commit === head) return check(job, range, pull);
  await inWorktree(job, range.commit, (copy) => check(copy, range, pull));
}

async function planEverything(job: Job): Promise<void> {
  const { only, allow, revertDrift } = job.inputs;
  await requireToken(job);
  const result = await plan({ ...job.options, only, allow, revertDrift });
  await publishPlan(job, result, { labels: false });
  const blocks = blockAnnotations(result, () => true, 'input');
  publishAnnotations(job, [...blocks, ...objectionAnnotations(result, blocks, () => true)]);
}

/** Plans the change in a commit range. The check fails only for problems in what that range changes. */
async function check(job: Job, range: CommitRange, pull: PullRequest | undefined): Promise<void> {
  const { directory, event } = job;
  const files = new Set(await changedFiles(job, range.base, range.commit));
  const untouched = headline(job, 'good', 'This pull request no longer changes any flag');
  if (files.size === 0 && existsSync(job.options.dir)) {
    log(`Nothing in ${directory} has changed.`);
    return comment(job, pull, untouched, 'correct');
  }

  let result: Plan;
  try {
    result = await planChange(job, range, pull);
  } catch (error) {
    if (!job.options.signal.aborted) await comment(job, pull, failureMarkdown(job, 'The plan failed', error), 'post');
    throw error;
  }

  const changed = new Set(result.changed?.map(resourceOf));
  // The older-commit guard fails no check: a test merge can be behind the last apply, but the real merge cannot.
  const blocks = blockAnnotations(
    result,
    (resource, { by }) => changed.has(resource) && by !== 'older-commit',
    'label',
  );
  const isOwn = ({ resources, place }: Objection): boolean =>
    resources.some((each) => changed.has(resourceOf(each))) || files.has(posix.join(directory, place?.file ?? ''));
  const annotations = [...blocks, ...objectionAnnotations(result, blocks, isOwn)];
  await publishPlan(job, result, { labels: true });
  publishAnnotations(job, annotations);

  // A template's edit that all its users override changes no flag, and its author needs to hear why.
  const isOverridden = result.notes.some(({ overriddenTemplate }) => overriddenTemplate !== undefined);
  const isConcerned = changed.size > 0 || isOverridden || annotations.some(({ level }) => level === 'error');
  const markdown = planMarkdown(result, { limit: POST_LIMIT, summaryUrl: event.runUrl, directory, labels: true });
  const cases = result.notes.find(({ editedCases }) => editedCases)?.editedCases;
  if (isConcerned) return comment(job, pull, markdown, 'post');
  if (!cases) return comment(job, pull, untouched, 'correct');
  // A case that is undecided, or that fails at the vendor, needs the plan's explanation.
  const passed = headline(
    job,
    'good',
    `No flag changes. The edited tests ran and passed (${counted(cases.run, 'case')})`,
  );
  await comment(job, pull, cases.passed === cases.run ? passed : markdown, 'post');
}

async function planChange(job: Job, range: CommitRange, pull: PullRequest | undefined): Promise<Plan> {
  const { only, allow, revertDrift } = job.inputs;
  const common = { ...job.options, since: range.base, only };
  const offline = (): Promise<Plan> => plan({ ...common, offline: true });

  // Even where a fork's run has the token, it must not get to read the vendor through a flagplan.yaml of its own.
  const { isFork, isDependabot } = job.event.pullRequest ?? {};
  if (isFork || (isDependabot && !(await hasToken(job)))) return offline();
  if (job.inputs.token && (await changesVendor(job, range.base))) {
    annotate(
      'warning',
      'This changes `provider`, so the token was not used. Give the workflows a token for the new one.',
    );
    return offline();
  }
  await requireToken(job);

  const labels = (pull && (await ifPossible(labelAllowances(job.github, pull)))) ?? [];
  const { changed = [], changedUnits = [] } = labels.length > 0 ? await offline() : {};
  const allowances = labels.map((label) => ({ ...label, resources: changed, units: changedUnits }));
  return plan({ ...common, withEarlier: range.isMerged, revertDrift, allow: [...allow, ...allowances] });
}

async function publishPlan(job: Job, result: Plan, { labels }: { labels: boolean }): Promise<void> {
  const options = { directory: job.directory, labels };
  log(planText(result, { colour: false, unfold: true, ...options }));
  await summarise(planMarkdown(result, { limit: SUMMARY_LIMIT, ...options }));
  await publishOutputs(result);
  publishAnnotations(job, result.diagnostics.map(diagnosticAnnotation));
}

/** Returns annotations for failed tests and policies that no block reports. They can fail a check with no step. */
function objectionAnnotations(
  { objections }: Plan,
  blocks: readonly Annotation[],
  isOwn: (objection: Objection) => boolean,
): Annotation[] {
  return objections.flatMap((objection) => {
    const { message, place } = objection;
    const level = isOwn(objection) ? objection.level : 'warning';
    const isReported = blocks.some((block) => block.level === level && block.message.includes(message.text));
    return isReported ? [] : [{ level, message: message.text, place }];
  });
}

/** Writes the plan comment. In `correct` mode it only edits an existing comment, and creates none. */
async function comment(
  job: Job,
  pull: PullRequest | undefined,
  markdown: string,
  mode: 'post' | 'correct',
): Promise<void> {
  const { github, directory, event } = job;
  if (!event.pullRequest) return;
  const { number, head, isFork, isDependabot } = event.pullRequest;
  if (pull && pull.head !== head) return log('The pull request has moved on, so its comment is left to the newer run.');

  const post = postOf(job, markdown);
  const writing = keepComment(github, number, { kind: 'plan', directory }, (existing) =>
    existing || mode === 'post' ? post : undefined,
  );
  // A fork's or Dependabot's token is usually read-only. That needs no warning, since the summary has the plan.
  await ifPossible(isFork || isDependabot ? ifPermitted(writing) : writing);
}

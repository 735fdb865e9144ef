// Plays actions against git, the vendor and flagplan, and tells the oracle and the story what happened.
import type { Action, Edit, History } from '../actions.ts';
import type { Oracle } from '../oracle/index.ts';
import { isManaged } from '../oracle/ownership.ts';
import { Violation } from '../oracle/violation.ts';
import { changedParts, firstFiles, firstLive, type Part, parsePart, type State } from '../project.ts';
import { ENVIRONMENTS, type Provider, segmentUnit, type Value, valuesOf } from '../project.ts';
import { HOUR_MS, hourOf } from '../schedule.ts';
import { describeEdits, describeRun, show } from '../story.ts';
import { Refused, type Sandbox } from '../vendors/sandbox.ts';
import {
  Branches,
  type MergeMethod,
  type NewCommit,
  type PullRequest,
  replayed,
  type StoredCommit,
  tipOf,
} from './branches.ts';
import { Pipeline } from './pipeline.ts';
import type { Remote } from './remote.ts';

const BETWEEN_ACTIONS_MS = 600_000;

export class Team {
  /** A sentence for each action that had an effect. */
  readonly story: string[] = [];
  readonly pipeline: Pipeline;
  readonly #provider: Provider;
  readonly #sandbox: Sandbox;
  readonly #remote: Remote;
  readonly #oracle: Oracle;
  readonly #clock;
  readonly #branches: Branches;
  readonly #pulls = new Map<string, PullRequest>();
  /** What the last UI edit of each part replaced. */
  readonly #replacedInUi = new Map<Part, Value>();

  constructor({ provider, templated = [] }: History, { sandbox, remote, oracle, clock }) {
    const [seeded, first] = [sandbox.ui.observe().live, firstLive(provider)];
    for (const part of changedParts(seeded, first)) if (first[part] !== undefined) sandbox.ui.set(part, first[part]);
    clock.advance(BETWEEN_ACTIONS_MS);
    this.#provider = provider;
    this.#sandbox = sandbox;
    this.#remote = remote;
    this.#oracle = oracle;
    this.#clock = clock;
    const layouts = Object.fromEntries(templated.map((part) => [part, true]));
    this.#branches = new Branches(remote, provider, clock, { ...firstFiles(provider), ...layouts });
    this.pipeline = new Pipeline(sandbox, remote, this.#branches);
  }

  async play(action: Action) {
    this.#clock.advance(BETWEEN_ACTIONS_MS);
    switch (action.do) {
      case 'commit':
        return this.#commitEdits(action.on, action.edits, action.clockAhead);
      case 'pull':
        return this.#commitPulled(action.on, await this.pipeline.pull(), 'what `flagplan pull` wrote');
      case 'revert':
        return this.#revert(action.on, action.nth);
      case 'drift':
        return this.#openDriftPullRequest();
      case 'merge':
        return this.#merge(action.on, action.method);
      case 'force-push':
        return this.#forcePush();
      case 'ui':
        return this.#editInUi(action.part, valueAfter(this.#sandbox.ui.observe().live, action));
      case 'ui-undo':
        return this.#replacedInUi.has(action.part) && this.#editInUi(action.part, this.#replacedInUi.get(action.part));
      case 'apply':
        return this.apply(action.lift ? [action.lift] : []);
      case 'killed-apply':
        return this.#run([], () => this.pipeline.applyAndDie(action.nth, action.lands));
      case 'accept':
        return this.accept([action.unit]);
      case 'review':
        return this.review(action.applies);
      case 'wait':
        this.#clock.advance(action.hours * HOUR_MS);
        return this.story.push(`Time passes, until hour ${hourOf(this.#clock.now()).toFixed(1)}.`);
      case 'lose-ledger':
        this.#remote.loseLedger();
        this.#oracle.requests.ledgerLost();
        return this.story.push('The ledger is lost.');
    }
  }

  apply(lift: string[] = []) {
    return this.#run(lift, () => this.pipeline.apply(lift));
  }

  /** Does as the block of a revert with no value to restore asks: writes the lines, with the values that are live. */
  writeMissingLines() {
    this.#clock.advance(BETWEEN_ACTIONS_MS);
    const { live } = this.#sandbox.ui.observe();
    const parts = [...this.#oracle.requests.parts].filter(([, { awaitsLine }]) => awaitsLine).map(([part]) => part);
    const after = { ...this.#branches.tip.after, ...Object.fromEntries(parts.map((part) => [part, live[part]])) };
    this.#commit('lines', { after, message: 'Say what the revert left open' }, 'a commit');
    this.#merge('lines', 'rebase');
  }

  async accept(units: string[]) {
    // Nobody can pull into a document that has left the folder.
    const only = units.filter(
      (unit) => isManaged(this.#branches.tip.after, `${unit} enabled`) || !unit.startsWith('flag/'),
    );
    if (only.length === 0) return;
    this.#commitPulled('accept', await this.pipeline.pull({ only, theirs: true }), '`flagplan pull --theirs`');
    this.#merge('accept', 'rebase');
  }

  /** Returns whether there was anything to review. */
  async review(applies: boolean) {
    const { ui } = this.#sandbox;
    const requests = ui.requests();
    for (const request of requests) {
      const before = ui.observe();
      const isApplied = unlessRefused(request.approve) && applies && request.canApply && unlessRefused(request.apply);
      const after = ui.observe();
      this.story.push(
        `A reviewer approves a request${isApplied ? ` and applies it: ${describeEdits(before.live, after.live)}` : ''}.`,
      );
      await this.#oracle.reviewerApplied(before.live, after);
    }
    return requests.length > 0;
  }

  async #run(lift: string[], start: () => Promise<any>) {
    const { ui } = this.#sandbox;
    this.#clock.advance(BETWEEN_ACTIONS_MS);
    const [at, observations] = [this.#clock.now(), [ui.observe()]];
    this.#sandbox.afterEachWrite(() => observations.push(ui.observe()));
    const result = await start().finally(() => this.#sandbox.afterEachWrite(undefined));
    this.#clock.advance(BETWEEN_ACTIONS_MS);
    this.story.push(describeRun(lift, observations, result));

    const { outcomes, plan } = result;
    const covers = (address, unit) => `${unit}/`.startsWith(`${address}/`);
    const dangers = plan.steps.flatMap(({ lines }) => lines).filter(({ danger }) => danger);
    await this.#oracle.judge({
      at,
      observations,
      isLifted: (unit) => lift.some((each) => covers(each, unit)),
      wasKilled: !outcomes,
      awaitsReview: ui.requests().length > 0,
      isBlocked: (unit) => outcomes.some(({ address, status }) => status === 'blocked' && covers(address, unit)),
      warnsOf: (unit) => dangers.some(({ text }) => text.includes('third value') && text.includes(unit)),
    });
    const broken = outcomes?.find(({ status }) => status === 'failed' || status === 'unknown');
    if (broken) throw new Violation('failure', `The write to ${broken.address} failed although the vendor is well.`);
    return result;
  }

  async #editInUi(part: Part, value: Value) {
    const { ui } = this.#sandbox;
    const { live } = ui.observe();
    const { resource, field } = parsePart(part);
    if (live[part] === value || (live[`${resource} archived`] && field !== 'archived')) return;
    ui.set(part, value);
    this.#replacedInUi.set(part, live[part]);
    this.story.push(`In the UI, someone changes ${part} from ${show(live[part])} to ${show(value)}.`);
    // An edit to a saved group is an edit in every environment that shares it.
    const edited = ui.observe();
    const parts = field === 'member' ? changedParts(live, edited.live) : [part];
    for (const each of parts) await this.#oracle.personEdited(each, this.#clock.now(), edited);
  }

  #filesOn(name: string): State {
    const pull = this.#pulls.get(name);
    return (pull ? tipOf(pull) : this.#branches.tip).after;
  }

  #commit(name: string, commit: NewCommit, what: string) {
    const before = this.#filesOn(name);
    if (changedParts(before, commit.after).length === 0) return;
    const pull = this.#pulls.get(name) ?? this.#branches.open();
    this.#pulls.set(name, pull);
    this.#branches.add(pull, commit);
    this.story.push(`#${pull.number} gets ${what}: ${describeEdits(before, commit.after)}.`);
  }

  #commitEdits(name: string, edits: readonly Edit[], hasFalseDate?: boolean) {
    const before = this.#filesOn(name);
    // Nobody edits a document that is not there, or removes the member's, which would need a guard lifted.
    const hasDocument = (edit: Edit) => {
      const { kind, resource, field } = parsePart(edit.part);
      if (kind === 'member') return valueAfter(before, edit) !== undefined;
      return kind === 'segment' || field === 'folder' || before[`${resource} folder`];
    };
    const after = {
      ...before,
      ...Object.fromEntries(
        edits
          .filter(hasDocument)
          .flatMap((edit) => this.#partsLike(edit.part).map((part) => [part, valueAfter(before, edit)])),
      ),
    };
    this.#commit(
      name,
      { after, message: 'Change flags', hasFalseDate },
      hasFalseDate ? 'a commit dated a day ahead' : 'a commit',
    );
  }

  /** At GrowthBook, authors keep a segment the same in every environment. */
  #partsLike(part: Part): Part[] {
    const { kind, field, item } = parsePart(part);
    const isShared = kind === 'segment' && this.#provider === 'growthbook';
    return isShared ? ENVIRONMENTS.map((each) => `${segmentUnit(each)} ${field}:${item}`) : [part];
  }

  #commitPulled(name: string, pulled: State, what: string) {
    const after = replayed({ before: this.#branches.tip.after, after: pulled }, this.#filesOn(name));
    this.#commit(name, { after, message: 'Pull from the vendor' }, what);
  }

  async #openDriftPullRequest() {
    const after = await this.pipeline.pullDrift();
    this.#pulls.delete('drift');
    this.#commit(
      'drift',
      { after, message: 'Bring the flag files up to date with the vendor', isRecord: true },
      'the drift run’s record',
    );
  }

  /** Does nothing where git would report a conflict. */
  #revert(name: string, nth: number) {
    const reverted: StoredCommit | undefined = this.#branches.main.slice(1).at(-nth);
    const files = this.#branches.tip.after;
    if (!reverted || this.#pulls.has(name)) return;
    if (changedParts(reverted.before, reverted.after).some((part) => files[part] !== reverted.after[part])) return;
    const message = `Revert "${reverted.message.split('\n')[0]}"\n\nThis reverts commit ${reverted.id}.`;
    const after = replayed({ before: reverted.after, after: reverted.before }, files);
    this.#commit(name, { after, message, isRevert: true }, 'a revert');
  }

  #merge(name: string, method: MergeMethod) {
    const pull = this.#pulls.get(name);
    if (!pull) return;
    this.#pulls.delete(name);
    for (const merge of this.#branches.merge(pull, method)) this.#oracle.requests.merged(merge);
    this.story.push(`#${pull.number} is merged (${method}).`);
  }

  #forcePush() {
    if (this.#branches.main.length < 2) return;
    const dropped = this.#branches.dropTip();
    // A pull request that was started from the dropped commit would bring it back.
    for (const [name, { base }] of this.#pulls) if (base === dropped) this.#pulls.delete(name);
    this.#oracle.requests.forcePushed(dropped);
    this.story.push(
      `A force-push drops the last commit: ${describeEdits(dropped.after, dropped.before) || 'no edits'}.`,
    );
  }
}

function valueAfter(state: State, { part, to }: Edit): Value {
  if (to === null || to !== state[part]) return to ?? undefined;
  const values = valuesOf(part);
  return values[(values.indexOf(to) + 1) % values.length];
}

function unlessRefused(request: () => void): boolean {
  try {
    request();
    return true;
  } catch (error) {
    if (error instanceof Refused) return false;
    throw error;
  }
}

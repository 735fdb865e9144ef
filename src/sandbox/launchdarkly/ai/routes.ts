import type { Reply } from '../../core/vendor.ts';
import { needsApproval } from '../approvals/gate.ts';
import { CREATE_FLAG } from '../flags/routes.ts';
import { discardFlag, saveFlag } from '../flags/save.ts';
import { bodyOf, created, NO_CONTENT, ok, projectOf, type Call, type Routes } from '../http/call.ts';
import { forbidden, invalid, notFound, refuseNewFaults } from '../http/errors.ts';
import { type Fields, fields } from '../http/input.ts';
import { operatorFilter, pageOf, sorted } from '../http/lists.ts';
import { readSemanticPatch } from '../http/semantic-patch.ts';
import { checkMaintainer } from '../people/maintainers.ts';
import { refuseClashWithPending } from '../schedules/clashes.ts';
import type { AiConfig, AiVariation } from '../state/ai.ts';
import { backingFlagOf, editAiTargeting, newBackingFlag, syncBackingFlag } from './backing-flag.ts';
import { latestVariations, newConfig, newVariation, patchedConfig, variationFaults } from './configs.ts';
import { readVersions, renderAiTargeting, renderConfig } from './render.ts';
import {
  auditConfig,
  prepareRemoval,
  prepareVersion,
  refuseUnapproved,
  type VariationPlace,
} from './variation-edits.ts';

function configOf(call: Call): AiConfig {
  return projectOf(call).aiConfigs.get(call.param('key')) ?? notFound(`AI config key ${call.param('key')}`);
}

function variationOf(call: Call): AiVariation {
  return configOf(call).variations.get(call.param('variation')) ?? notFound(`variation key ${call.param('variation')}`);
}

function audit(call: Call, config: AiConfig, action: string, verb: string, comment?: string): void {
  auditConfig(call, projectOf(call), config, { action, verb, comment });
}

function addVariation(call: Call, config: AiConfig, input: Fields): AiVariation {
  const variation = { ...newVariation(input, call.now), staleReads: call.account.options.laggingReads ?? 0 };
  const { key } = variation.latest;
  if (config.variations.has(key)) invalid(`A variation with the key ${key} already exists`);
  refuseNewFaults(variationFaults(projectOf(call), variation.latest));
  config.variations.set(key, variation);
  return variation;
}

/** Every refusal here is a 400, a taken key and a spent rate limit included. */
function createConfig(call: Call): Reply {
  const [project, body] = [projectOf(call), bodyOf(call)];
  if (body.raw.description === '') invalid('description must not be empty');
  const config = newConfig(body, call.now);
  if (project.flags.get(config.key)) invalid(`The key ${config.key} is already in use`);
  if (!config.maintainerTeamKey) config.maintainerId ??= call.caller.member?._id;
  checkMaintainer(call.account, config);
  if (body.has('defaultVariation')) addVariation(call, config, body.get('defaultVariation', fields));
  if (!call.spend(CREATE_FLAG)) invalid('could not create ai config');

  project.aiConfigs.set(config.key, config);
  project.flags.put(newBackingFlag(project, config, call.now));
  audit(call, config, 'createAIConfig', 'created');
  return created(renderConfig(call.account, project, config, 'write'));
}

function patchConfig(call: Call): Reply {
  const [project, before] = [projectOf(call), configOf(call)];
  const config = { ...patchedConfig(before, bodyOf(call)), version: before.version + 1, updatedAt: call.now };
  checkMaintainer(call.account, config, before);
  project.aiConfigs.set(config.key, config);
  syncBackingFlag(project, config, call.now);
  audit(call, config, 'updateAIConfig', 'updated');
  return ok(renderConfig(call.account, project, config, 'write'));
}

function deleteConfig(call: Call): Reply {
  const [project, config] = [projectOf(call), configOf(call)];
  const judges = latestVariations(project).flatMap(({ judgeConfiguration }) => judgeConfiguration?.judges ?? []);
  if (judges.some(({ judgeConfigKey }) => judgeConfigKey === config.key))
    invalid(`Judge ${config.key} is still attached`);
  if (config.failedDeletes++ < (call.account.options.failingAiDeletes ?? 0)) invalid('Could not delete AI config');
  project.aiConfigs.delete(config.key);
  discardFlag(call.account, project, config.key);
  audit(call, config, 'deleteAIConfig', 'deleted');
  return NO_CONTENT;
}

function placeOf(call: Call): VariationPlace {
  return { project: projectOf(call), config: configOf(call), variation: variationOf(call) };
}

/** Renaming needs no approval. */
function patchVariation(call: Call): Reply {
  const [place, body] = [placeOf(call), bodyOf(call)];
  const store = prepareVersion(call, place, body);
  if (Object.keys(body.raw).some((name) => name !== 'name' && name !== 'comment')) refuseUnapproved(call, place);
  store();
  return ok(place.variation.latest);
}

function deleteVariation(call: Call): Reply {
  const place = placeOf(call);
  const store = prepareRemoval(call, place);
  refuseUnapproved(call, place);
  store();
  return NO_CONTENT;
}

function patchTargeting(call: Call): Reply {
  const project = projectOf(call);
  const edit = editAiTargeting(call, project, call.param('key'), readSemanticPatch(call));
  for (const [key, environment] of project.environments) {
    if (edit.environments.includes(key) && needsApproval(call, environment, 'aiconfig', edit.before)) {
      forbidden('approval is required');
    }
  }
  refuseClashWithPending(call, project, edit);
  return ok(renderAiTargeting(call.account, project, saveFlag(call, project, edit)));
}

export const aiConfigRoutes: Routes = {
  'GET /projects/:project/ai-configs'(call) {
    const project = projectOf(call);
    const configs = sorted(call, [...project.aiConfigs.values()].filter(operatorFilter(call, {})), {
      key: ({ key }) => key,
      name: ({ name }) => name,
      createdAt: ({ createdAt }) => createdAt,
    });
    return ok(
      pageOf(call, configs, { max: 100, alwaysCounted: true }, (config) =>
        renderConfig(call.account, project, config, 'read'),
      ),
    );
  },
  'POST /projects/:project/ai-configs': createConfig,
  'GET /projects/:project/ai-configs/:key': (call) =>
    ok(renderConfig(call.account, projectOf(call), configOf(call), 'read')),
  'PATCH /projects/:project/ai-configs/:key': patchConfig,
  'DELETE /projects/:project/ai-configs/:key': deleteConfig,

  'POST /projects/:project/ai-configs/:key/variations'(call) {
    const config = configOf(call);
    const { latest } = addVariation(call, config, bodyOf(call));
    syncBackingFlag(projectOf(call), config, call.now);
    audit(call, config, 'updateAIConfigVariation', 'added a variation to', latest.comment);
    return created(latest);
  },
  'GET /projects/:project/ai-configs/:key/variations/:variation'(call) {
    const items = readVersions(call.account, variationOf(call));
    return items.length > 0
      ? ok({ items, totalCount: items.length })
      : notFound(`variation key ${call.param('variation')}`);
  },
  'PATCH /projects/:project/ai-configs/:key/variations/:variation': patchVariation,
  'DELETE /projects/:project/ai-configs/:key/variations/:variation': deleteVariation,

  'GET /projects/:project/ai-configs/:key/targeting': (call) =>
    ok(renderAiTargeting(call.account, projectOf(call), backingFlagOf(projectOf(call), call.param('key')))),
  'PATCH /projects/:project/ai-configs/:key/targeting': patchTargeting,
};

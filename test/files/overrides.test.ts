import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { disagreement } from '../../src/files/edit/agreement.ts';
import { editResources } from '../../src/files/edit/index.ts';
import { FileEdits } from '../../src/files/file-edits.ts';
import { addResources } from '../../src/files/write/index.ts';
import { renderDocument } from '../../src/files/yaml/render.ts';
import { twoStates } from './arbitraries.ts';
import { config, folderWith, read, resources } from './support.ts';

/** Moves a document's rules, its environments, or all of it, into templates. */
function withTemplates({ kind, key, ...fields }, layout) {
  const templates: any[] = [];
  const moved = (isMoved, body) => {
    if (!isMoved) return body;
    // The last field becomes a parameter.
    const [name, value] = Object.entries(body).at(-1) ?? [];
    const hasParameter = layout.parameters && name !== undefined && value !== null;
    templates.push({
      ...{ kind: 'Template', key: `t${templates.length}` },
      ...(hasParameter ? { parameters: { p: value }, body: { ...body, [name]: '${p}' } } : { body }),
    });
    return { use: templates.at(-1).key };
  };
  const withRules = (unit) =>
    unit.rules ? { ...unit, rules: unit.rules.map((rule) => moved(layout.rules, rule)) } : unit;
  const blocks = Object.entries(fields.environments ?? {});
  const isStarred = (index) => layout.star && index === 0 && blocks.length === config.environments.length;
  const environments = blocks.map(([name, block], index) => [
    isStarred(index) ? '*' : name,
    moved(layout.environments, withRules(block)),
  ]);
  const top = withRules({ ...fields, ...(blocks.length > 0 && { environments: Object.fromEntries(environments) }) });
  const document = renderDocument({ kind, key, ...moved(layout.top, top) });
  return { 'a.yaml': document, 'templates.yaml': templates.map(renderDocument).join('---\n') };
}

test('any document means the same in templates, and can be edited into any other state without touching them', async () => {
  const dir = folderWith({});
  const switches = ['rules', 'environments', 'top', 'star', 'parameters'];
  const layouts = fc.record(Object.fromEntries(switches.map((name) => [name, fc.boolean()])));
  await fc.assert(
    fc.asyncProperty(twoStates, layouts, async ([start, target], layout) => {
      const imported = new FileEdits(dir);
      await addResources(imported, [start], { config, others: [] });
      const plain = imported.changes()[0].after!;
      const files = withTemplates(parse(plain), layout);
      expect(await resources(files)).toEqual(await resources(plain));

      for (const [path, text] of Object.entries(files)) writeFileSync(join(dir, path), text);
      const { declared } = await read(files);
      const { edits, refused } = await editResources([{ declared: declared[0], target }], { dir, config, declared });
      expect(refused, JSON.stringify(files)).toEqual([]);
      const [{ path = 'a.yaml', after = files['a.yaml'] } = {}, ...others] = edits.changes();
      expect([path, others]).toEqual(['a.yaml', []]);
      expect(disagreement((await resources({ ...files, 'a.yaml': after }))[0], target)).toBeUndefined();
    }),
    {
      seed: Number(process.env.FLAGPLAN_TEST_SEED ?? 2027),
      numRuns: Number(process.env.FLAGPLAN_TEST_RUNS ?? 50),
      endOnFailure: true,
    },
  );
});

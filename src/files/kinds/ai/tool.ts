import { unique } from '../../../model/json.ts';
import { type AiTool, type AiToolFields, aiToolKind } from '../../../kinds/ai-tool.ts';
import { type Codec, present, unusual } from '../../codec.ts';
import { decodeMaintainer, encodeMaintainer, type WrittenMaintainer } from '../maintainer.ts';

type WrittenTool = Omit<AiToolFields, 'maintainer' | 'uses' | 'behind'> & {
  readonly key: string;
  readonly maintainer?: WrittenMaintainer;
};

function decode({ key, description, schema, customParameters, tags, maintainer }: WrittenTool): AiTool {
  const fields = present({
    ...{ description, schema, customParameters },
    tags: tags && unique(tags),
    maintainer: decodeMaintainer(maintainer),
  });
  return { kind: aiToolKind.name, key, fields, environments: {} };
}

function encode({ key, fields: { description, tags, maintainer, schema, customParameters } }: AiTool): WrittenTool {
  return present({ key, description, tags, maintainer: encodeMaintainer(maintainer), schema, customParameters });
}

export const aiToolCodec: Codec<AiTool, WrittenTool> = {
  name: 'AITool',
  kind: aiToolKind,
  schema: 'ai-tool.schema.json',
  folder: 'ai-tools',
  decode,
  // Whatever else it says, a file asks that no variation be left with an older version.
  link: (tool) => ({ ...tool, fields: { ...tool.fields, behind: [] } }),
  encode,
  omitDefaults: (tool) => ({
    ...tool,
    fields: unusual(tool.fields, { description: '', customParameters: {}, tags: [], maintainer: null }),
  }),
};

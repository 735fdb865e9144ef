import { equal, unique } from '../../../model/json.ts';
import type { AiConfig } from '../../../kinds/ai-config/index.ts';
import { type AiTool, aiToolKind, TOOL_DEFINITION, type ToolUse } from '../../../kinds/ai-tool.ts';
import type { Declared, Resource } from '../../../model/resource.ts';
import type { Session } from '../session.ts';
import type { LiveConfig } from './decode.ts';
import { ConfigReader } from './read.ts';
import type { AttachedTool, WireConfig, WireTool } from './wire.ts';

type Holder = ToolUse & { readonly tools: readonly AttachedTool[] };

/** A variation that holds a tool, with its AI config as it was read. */
export type Attachment = Holder & { readonly live: LiveConfig };

interface Uses {
  /** In AI configs whose variations are ours to write. */
  readonly managed: readonly Attachment[];
  /** The keys of the other AI configs that use it. */
  readonly others: readonly string[];
}

export type NativeTool = WireTool & { readonly uses?: Uses };

/** The attachments in managed AI configs that hold an older version of the tool. */
export function attachmentsBehind(tool: NativeTool): Attachment[] {
  const isOlder = ({ key, version }: AttachedTool): boolean => key === tool.key && version < tool.version;
  return tool.uses?.managed.filter(({ tools }) => tools.some(isOlder)) ?? [];
}

export function decodeUses(tool: NativeTool): AiTool['fields'] {
  const useOf = ({ config, variation }: Attachment): ToolUse => ({ config, variation });
  return { uses: (tool.uses?.managed ?? []).map(useOf), behind: attachmentsBehind(tool).map(useOf) };
}

/** Finds the variations that hold a tool. That takes several reads, so it is done only for a tool that may be written. */
export class UseFinder {
  readonly #session: Session;
  readonly #reader: ConfigReader;
  /** A tool stays here once its file and live agree, since that is when it has to be attached again. */
  readonly #watched = new Set<string>();

  constructor(session: Session) {
    this.#session = session;
    this.#reader = session.shared(ConfigReader);
  }

  withUses(tools: readonly WireTool[]): Promise<NativeTool[]> {
    return Promise.all(tools.map(async (tool) => ({ ...tool, uses: await this.#find(tool) })));
  }

  async #find(tool: WireTool): Promise<Uses> {
    const hints = await this.#session.hintsOf<AiTool>({ kind: aiToolKind.name, key: tool.key });
    const empty = aiToolKind.emptyFields(tool.key);
    const differs = ({ fields }: AiTool): boolean =>
      TOOL_DEFINITION.some(
        (field) => fields[field] !== undefined && !equal(fields[field], tool[field] ?? empty[field]),
      );
    if (hints.some((hint) => differs(hint) || hint.fields.behind?.length)) this.#watched.add(tool.key);
    if (!this.#watched.has(tool.key)) return { managed: [], others: [] };

    const managed = (await this.#session.connection.hints).filter(ownsVariations);
    const isManaged = (key: string): boolean => managed.some((config) => config.key === key);
    const listed = (await this.#reader.outlines()).filter((config) => attachments(config, tool.key).length > 0);
    // The list can lag, so the files and the ledger name candidates too.
    const named = managed.filter(({ fields }) => fields.variations?.some(({ tools }) => tools?.includes(tool.key)));
    const keys = unique([...listed, ...named].map(({ key }) => key)).sort();
    const configs = await this.#reader.get(keys.filter(isManaged), []);
    return {
      managed: configs.flatMap((live) => attachments(live.native.config, tool.key).map((each) => ({ ...each, live }))),
      others: keys.filter((key) => !isManaged(key)),
    };
  }
}

function ownsVariations(hint: Resource & Partial<Pick<Declared, 'ignored'>>): hint is AiConfig {
  const isIgnored = hint.ignored?.some(({ field }) => field === 'variations');
  return hint.kind === 'ai-config' && hint.fields.variations !== undefined && !isIgnored;
}

function attachments({ key: config, variations = [] }: WireConfig, tool: string): Holder[] {
  return variations.flatMap(({ key: variation, tools }) =>
    tools?.some(({ key }) => key === tool) ? { config, variation, tools } : [],
  );
}

import { type FactTable, factTableKind } from '../../../kinds/platform/fact-table.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import { listChanges } from '../../lists.ts';
import { previewOrRefusal } from '../../preview.ts';
import type { Edit } from '../../provider.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { DataSources } from '../data-sources.ts';
import { type Fact, FACT_METRICS, FACT_TABLES, factMapping, readFacts, type WireFactMetric } from '../facts.ts';
import { needingLicence } from '../licence.ts';
import { ProjectScope } from '../project-scope.ts';
import type { Session } from '../session.ts';
import type { KindSupport } from './support.ts';

type WireTable = Fact & { readonly datasource: string };

export const factTable: KindSupport = {
  kind: factTableKind,
  adapter(session) {
    const [scope, sources] = [session.shared(ProjectScope), session.shared(DataSources)];
    const adapter = restAdapter(factTableKind, {
      ...factMapping<FactTable, WireTable>(session, FACT_TABLES, async ({ dataSource, ...body }) => ({
        ...body,
        datasource: typeof dataSource === 'string' ? (await sources.require(dataSource)).id : undefined,
      })),
      async readMore(tables) {
        const hints = await session.hints<FactTable>(factTableKind.name);
        return Promise.all(
          tables.map(async (table) => ({
            ...(await scope.decode(factTableKind.name, table.id, table)),
            dataSource: await sources.spell(table.datasource, hints(table.id)[0]?.fields.dataSource),
          })),
        );
      },
      refusal: async (edit) =>
        (await scope.refusal(edit)) ?? (await unknownIdentifier(sources, edit)) ?? usedElsewhere(session, edit),
    });
    return needingLicence(session, { ...adapter, preview: (edit) => previewOrRefusal(() => adapter.preview(edit)) });
  },
};

async function unknownIdentifier(
  sources: DataSources,
  { live, target }: Edit<FactTable>,
): Promise<Sentence | undefined> {
  const { gained } = listChanges(live?.fields.userIdTypes, target?.fields.userIdTypes);
  if (gained.length === 0) return undefined;
  const { name, identifierTypes = [] } = await sources.require(target?.fields.dataSource ?? '');
  const known = identifierTypes.map(({ id }) => id);
  const unknown = gained.filter((type) => !known.includes(type));
  if (unknown.length === 0) return undefined;
  return say`The data source ${name} has no identifier type ${listed(unknown)}. Under userIdTypes, choose from ${listed(known)}.`;
}

/** The plan knows this project's metrics, and not those of the organisation's other projects. */
async function usedElsewhere(session: Session, { action, live }: Edit<FactTable>): Promise<Sentence | undefined> {
  if (action !== 'remove') return undefined;
  const users = (await readFacts<WireFactMetric>(session, FACT_METRICS)).filter(
    ({ archived, numerator, denominator }) =>
      !archived && [numerator, denominator].some((column) => column?.factTableId === live?.key),
  );
  const ours = await session.shared(ProjectScope).ours(users);
  const others = users.filter((each) => !ours.includes(each)).map(({ id }) => id);
  if (others.length === 0) return undefined;
  return say`It is still used by ${listed(others)}, in another project. Remove those uses first, or list it under "unmanaged".`;
}

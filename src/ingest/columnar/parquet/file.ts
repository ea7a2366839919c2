import type { FileMetaData } from 'hyparquet';
import { parquetMetadata } from 'hyparquet/src/metadata.js';
import { checkpoint } from '../../../engine/host.js';
import type { InputFile } from '../../bytes/input-file.js';
import type { ColumnarFile } from '../fields.js';
import { bufferOf, ensure } from '../scratch.js';
import type { ParquetPlan } from './decode.js';
import { PageIndex } from './pages.js';
import { type Leaf, leavesOf, type ParquetNode, parseSchema } from './schema.js';

function readMetadata(file: InputFile): FileMetaData {
  const size = file.size as number;
  const tail = bufferOf(file.read(Math.max(size - 8, 0), 8));
  ensure(tail.toString('latin1', 4) !== 'PARE', 'it is encrypted');
  ensure(tail.toString('latin1', 4) === 'PAR1', 'it has no footer, so it is cut short or still being written');
  const length = tail.readUInt32LE(0) + 8;
  ensure(length <= size, 'its footer is broken');
  const footer = file.read(size - length, length).buffer;
  try {
    return parquetMetadata(footer, { geoparquet: false });
  } catch (cause) {
    throw new Error('its footer is broken', { cause });
  }
}

export class ParquetFile implements ColumnarFile<ParquetNode> {
  readonly format = 'Parquet';
  readonly file: InputFile;
  readonly nodes: ParquetNode[];
  readonly groups: number[];
  readonly pandas: string | undefined;
  private readonly metadata: FileMetaData;
  /** By row group, then by column. */
  private readonly indexes: PageIndex[][];

  constructor(file: InputFile) {
    this.file = file;
    this.metadata = readMetadata(file);
    this.nodes = parseSchema(this.metadata.schema, file.name);
    this.groups = this.metadata.row_groups.map(({ num_rows }) => Number(num_rows));
    ensure(
      this.groups.every((rows) => rows >= 0),
      'its footer is broken',
    );
    this.indexes = this.groups.map(() => []);
    this.pandas = this.metadata.key_value_metadata?.find(({ key }) => key === 'pandas')?.value;
  }

  async longest(list: ParquetNode, group: number, signal?: AbortSignal): Promise<number> {
    const index = this.indexOf(leavesOf(list)[0], group);
    while (index.step()) await checkpoint(signal);
    return index.longest;
  }

  bytes(node: ParquetNode, group: number): number {
    return leavesOf(node).reduce((total, leaf) => total + this.leafBytes(leaf, group), 0);
  }

  boundary(node: ParquetNode, group: number, row: number): number {
    const [largest] = leavesOf(node).sort((left, right) => this.leafBytes(right, group) - this.leafBytes(left, group));
    return this.indexOf(largest, group).boundaryFrom(row);
  }

  plan(node: ParquetNode, group: number, first: number, end: number): ParquetPlan {
    const chunks = leavesOf(node).map((leaf) => this.indexOf(leaf, group).chunk(first, end));
    return { format: 'parquet', node, firstRow: first, chunks };
  }

  private leafBytes({ index }: Leaf, group: number): number {
    return Number(this.metadata.row_groups[group].columns[index]?.meta_data?.total_uncompressed_size ?? 0);
  }

  private indexOf(leaf: Leaf, group: number): PageIndex {
    const { meta_data, file_path, crypto_metadata } = this.metadata.row_groups[group].columns[leaf.index];
    ensure(meta_data && !crypto_metadata, 'it is encrypted');
    ensure(!file_path, 'its values are in another file');
    this.indexes[group][leaf.index] ??= new PageIndex(this.file, leaf, meta_data, this.groups[group]);
    return this.indexes[group][leaf.index];
  }
}

/** What the scanner makes of an attribute. Each kind gives one number, which is NaN where the attribute is absent. */
export enum FieldKind {
  /** An empty value counts as absent, here and for a date. */
  Integer,
  /** Epoch milliseconds. */
  Date,
  /** 1 unless the value is empty. */
  Filled,
  /** Code points after decoding. */
  Length,
  /** The same, once everything that matches `<[^>]*>` is removed. */
  TextLength,
  /** The offset of the value's first byte, for a `ValueReader`. */
  Offset,
}

export interface Field {
  name: string;
  kind: FieldKind;
}

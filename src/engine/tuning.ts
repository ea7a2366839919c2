/** Sizes that change speed and never a result. Tests shrink them to reach every path with little data. */
export const tuning = {
  /** Rows copied from an array are cut into shards of this size. */
  shardBytes: 2 ** 25,
  /** Rows in one memory. The rest of its 4 GiB is for labels, bounds and other slots. */
  arenaRowBytes: 2 ** 29,
  /** A pass shorter than this is not worth a round trip to the workers. */
  inlineNanos: 400_000,
  /** Nor is one shorter than this worth waiting for them to start. */
  coldInlineNanos: 20_000_000,
  /** Centres nearer together than this share of a typical row's distance from the middle get no bounds of their own. */
  leastGap: 0.25,
  /** Nor do centres with fewer coordinates than this in all. */
  leastCenterValues: 4000,
};

export const CLASSES = {
  model: 'org.apache.spark.ml.clustering.KMeansModel',
  estimator: 'org.apache.spark.ml.clustering.KMeans',
  rddModel: 'org.apache.spark.mllib.clustering.KMeansModel',
  pipeline: 'org.apache.spark.ml.PipelineModel',
  assembler: 'org.apache.spark.ml.feature.VectorAssembler',
  sql: 'org.apache.spark.ml.feature.SQLTransformer',
  scaler: 'org.apache.spark.ml.feature.StandardScalerModel',
} as const;

export function shortName(className: string): string {
  return className.slice(className.lastIndexOf('.') + 1);
}

export function stageFolder(index: number, stages: number, uid: string): string {
  return `stages/${String(index).padStart(String(stages).length, '0')}_${uid}`;
}

/** Spark reads `a.b` as a field of the struct `a`, unless it is in backticks. */
export function unquoteColumn(reference: string): string {
  return /^`([^`]|``)*`$/.test(reference) ? reference.slice(1, -1).replaceAll('``', '`') : reference;
}

export interface Neighbours {
  readonly offsets: Int32Array;
  readonly vertices: Int32Array;
  readonly edges?: Int32Array;
}

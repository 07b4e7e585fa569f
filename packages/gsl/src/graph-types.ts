import type { AttrType, IdType } from "./schema.ts";

// The schema as the compiler sees it. Nothing here exists at run time.

/** The names and kinds in a graph. As it stands it describes any graph, such as one opened from a manifest. */
export interface GraphTypes {
  readonly nodes: Record<string, { readonly idType: IdType; readonly attrs: Record<string, AttrType> }>;
  readonly edges: Record<
    string,
    { readonly from: string; readonly to: string; readonly directed: boolean; readonly attrs: Record<string, AttrType> }
  >;
}

export interface VerticesPosition<T extends string = string> {
  readonly kind: "vertices";
  readonly type: T;
}

export interface EdgesPosition<E extends string = string, Src extends string = string, Dst extends string = string> {
  readonly kind: "edges";
  readonly type: E;
  readonly src: Src;
  readonly dst: Dst;
}

export interface SubgraphPosition {
  readonly kind: "subgraph";
}

/**
 * Window aggregates. Unless `IsKnown`, as for parsed text, `batch.get` leaves them out of its type,
 * so that the members that vertices, edges and subgraphs share need no narrowing.
 */
export interface AggregatesPosition<IsKnown extends boolean = boolean> {
  readonly kind: "aggregates";
  readonly isKnown: IsKnown;
}

/** The edges that crossing `E` from `At` takes, pointing the way of travel. */
export type PositionAlongEdge<G extends GraphTypes, At, E extends EdgeName<G>, D> =
  At extends VerticesPosition<infer T> ? EdgesPosition<E, T, NeighbourType<G, At, E, D>> : never;

/** The vertex types that a walk over these edge types may hold. */
export type EndpointTypes<G extends GraphTypes, E extends EdgeName<G>> = G["edges"][E]["from" | "to"];

/** What `has` can test: an attribute of any type, since it may be the vertex's or the edge's, or a built-in field. */
export type FieldName<G extends GraphTypes> = AttrName<G, SubgraphPosition> | "id" | "label" | "weight" | "time";

/** Where a chain stands. */
export type ChainPosition = VerticesPosition | EdgesPosition | SubgraphPosition | AggregatesPosition;

/** What each alias of a query holds. */
export type AliasPositions = Record<string, ChainPosition>;

export type NodeName<G extends GraphTypes> = keyof G["nodes"] & string;
export type EdgeName<G extends GraphTypes> = keyof G["edges"] & string;

type TypesOverlap<A, B> = [A & B] extends [never] ? false : true;
type MayBeUndirected<Edge extends { directed: boolean }> = TypesOverlap<Edge["directed"], false>;
type NearEndKey<D> = D extends "out" ? "from" : "to";
type FarEndKey<D> = D extends "out" ? "to" : "from";

/** The vertex type that crossing `E` from `At` reaches, or never if it cannot be crossed that way. */
export type NeighbourType<G extends GraphTypes, At, E extends EdgeName<G>, D> =
  At extends VerticesPosition<infer T>
    ? TypesOverlap<G["edges"][E][NearEndKey<D>], T> extends true
      ? G["edges"][E][FarEndKey<D>]
      : [TypesOverlap<G["edges"][E][FarEndKey<D>], T>, MayBeUndirected<G["edges"][E]>] extends [true, true]
        ? G["edges"][E][NearEndKey<D>]
        : never
    : never;

/** The edge types that can be crossed from `At` in direction `D`. */
export type EdgeTypesFrom<G extends GraphTypes, At, D> = {
  [E in EdgeName<G>]: [NeighbourType<G, At, E, D>] extends [never] ? never : E;
}[EdgeName<G>];

/** The attributes of what `At` holds. */
export type AttrName<G extends GraphTypes, At> =
  At extends VerticesPosition<infer T>
    ? keyof G["nodes"][T]["attrs"] & string
    : At extends EdgesPosition<infer E>
      ? keyof G["edges"][E]["attrs"] & string
      :
          | { [T in NodeName<G>]: keyof G["nodes"][T]["attrs"] & string }[NodeName<G>]
          | { [E in EdgeName<G>]: keyof G["edges"][E]["attrs"] & string }[EdgeName<G>];

/** An argument list that is empty on edges and cannot be supplied anywhere else. */
export type NoArgsOnEdges<At> = At extends EdgesPosition ? [] : [edge: never];

export type EndpointPosition<At, End extends "src" | "dst"> = At extends EdgesPosition
  ? VerticesPosition<At[End]>
  : never;

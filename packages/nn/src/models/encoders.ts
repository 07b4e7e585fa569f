import { FeatureEncoder } from "../features/feature-encoder.ts";
import { LAYER_OPTIONS, Layer, NORMALISE } from "../layer.ts";
import { choice, type OptionsOf } from "../option-schema.ts";
import type { AttrSchemas, MessageRelation, ModelInput, VertexGroup } from "./model-input.ts";

export const LEAST_DEGREE = 5;

export const INPUT_OPTIONS = {
  ...LAYER_OPTIONS,
  /**
   * Which vertex types also embed their ids: `all`, `none`, or those without attributes, `featureless`. The default,
   * `auto`, leaves out those with under five edges a vertex, whose ids would only memorise labels, unless no type has attributes.
   */
  embedIds: choice(["auto", "all", "none", "featureless"], ["Model", "the vertex types that embed their ids"]),
  /** False feeds numbers and multihots as they are, as weights from PyG usually expect. */
  normalise: NORMALISE,
};

const isEmpty = (attrs: AttrSchemas): boolean => Object.keys(attrs).length === 0;

/** A feature encoder for each part and link of a model's input. Those that hold the same share one. */
export class InputEncoders extends Layer {
  readonly #encoders = new Map<VertexGroup | MessageRelation, FeatureEncoder>();

  constructor({ views }: ModelInput, idDim: number, readsEdges: boolean, options: OptionsOf<typeof INPUT_OPTIONS>) {
    super(options);
    const { embedIds: ids = "auto", normalise } = options;
    const isBare = views.every(({ parts }) => parts.every(({ attrs }) => isEmpty(attrs)));
    const embeds = ({ attrs, meanDegree }: VertexGroup): boolean =>
      ({
        all: true,
        none: false,
        featureless: isEmpty(attrs),
        auto: isEmpty(attrs) && (isBare || meanDegree >= LEAST_DEGREE),
      })[ids];
    const shared = new Map<string, FeatureEncoder>();
    const add = (of: VertexGroup | MessageRelation, name: string, hasIds: boolean): void => {
      const key = JSON.stringify([name, Object.keys(of.attrs), hasIds]);
      const make = (): FeatureEncoder =>
        new FeatureEncoder(of.attrs, { seed: this.nextSeed(), normalise, idDim: hasIds ? idDim : 0 });
      if (!shared.has(key)) shared.set(key, this.child(`${shared.size}.${name}`, make()));
      this.#encoders.set(of, shared.get(key) as FeatureEncoder);
    };
    for (const { parts, links } of views) {
      for (const part of parts) add(part, part.type, !part.isAggregated && embeds(part));
      for (const link of links) if (readsEdges && !isEmpty(link.attrs)) add(link, link.routes[0].edge, false);
    }
  }

  ofGroup(part: VertexGroup): FeatureEncoder {
    return this.#encoders.get(part) as FeatureEncoder;
  }

  /** Undefined if the link has no features to read. */
  ofRelation(link: MessageRelation): FeatureEncoder | undefined {
    return this.#encoders.get(link);
  }
}

import { sees } from '../registry/scope';
import { type Layer, Slot } from '../registry/slot';
import type { Redirect } from './redirect';

/** A slot whose layers redirect calls. It chooses among them at each call, so there is nothing to show. */
export abstract class FunctionSlot extends Slot<Redirect> {
  constructor() {
    super();
  }

  override remove(layer: Layer<Redirect>): void {
    layer.value.close();
    super.remove(layer);
  }

  /** The newest layer that applies to a call on `receiver`. */
  layerFor(receiver: unknown): Layer<Redirect> | undefined {
    for (let i = this.layers.length - 1; i >= 0; i--) {
      const layer = this.layers[i];
      if (sees(layer.scope) && (layer.value.method?.accepts(receiver) ?? true)) return layer;
    }
    return undefined;
  }

  protected show(): void {}
}

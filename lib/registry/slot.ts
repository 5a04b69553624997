import { discard } from './builtins';
import { type Scope, sees } from './scope';

/** One change's effect on one slot. */
export interface Layer<Value = unknown> {
  readonly slot: Slot<Value>;
  value: Value;
  /** Layers stack by this number, the highest on top. */
  readonly order: number;
  /** Only this scope sees the layer. Without one, all code does. */
  readonly scope: Scope | undefined;
}

/** Anything replaceable. A slot keeps its layers in order; a subclass knows how to show them. */
export abstract class Slot<Value = unknown> {
  readonly layers: Layer<Value>[] = [];
  /** How many of the layers belong to a scope. */
  protected scoped = 0;
  /** Runs before the first layer shows. */
  beforeUse: (() => void) | undefined;

  /** Remembers the real state, before the first layer shows. May refuse. */
  protected abstract save(): void;
  /** Makes the layers take effect. May refuse. */
  protected abstract show(): void;
  /** Brings the real state back, after the last layer has gone. */
  protected abstract restore(): void;

  /** Adds a layer, or throws and leaves the slot as it was. */
  add(layer: Layer<Value>): void {
    const { layers } = this;
    if (layers.length === 0) {
      this.beforeUse?.();
      this.save();
    }
    let at = layers.length;
    for (; at > 0 && layers[at - 1].order > layer.order; at--) layers[at] = layers[at - 1];
    layers[at] = layer;
    if (layer.scope) this.scoped++;
    try {
      this.show();
    } catch (refusal) {
      try {
        this.remove(layer);
      } catch {
        // What would not take the new value will not take the old one either, and it still has that.
      }
      throw refusal;
    }
  }

  remove(layer: Layer<Value>): void {
    const { layers } = this;
    const couldShow = this.scoped > 0 || layers[layers.length - 1] === layer;
    discard(layers, layer);
    if (layer.scope) this.scoped--;
    if (layers.length === 0) this.restore();
    else if (couldShow) this.show();
  }

  /** The newest layer that the running code sees. */
  visible(): Layer<Value> | undefined {
    for (let i = this.layers.length - 1; i >= 0; i--) if (sees(this.layers[i].scope)) return this.layers[i];
    return undefined;
  }
}

import { type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { Span } from "../../protocol/results.ts";

interface Tint {
  extension: Extension;
  show(span: Span | undefined): StateEffect<unknown>;
}

export const pickedStep = tint("picked-step");
export const addedStep = tint("added-step");

/** A class on one stretch of the text, which follows it through edits. */
function tint(className: string): Tint {
  const effect = StateEffect.define<Span | undefined>();
  const mark = Decoration.mark({ class: className });
  const extension = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update(marks, { changes, effects }) {
      const shown = effects.findLast((it) => it.is(effect));
      if (!shown) return marks.map(changes);
      const span: Span | undefined = shown.value;
      return span && span.start < span.end ? Decoration.set(mark.range(span.start, span.end)) : Decoration.none;
    },
    // Outer marks are not cut into pieces by the colours of the syntax.
    provide: (field) => EditorView.outerDecorations.from(field),
  });
  return { extension, show: (span) => effect.of(span) };
}

// For jobs, which know no vendor: the configs that earlier releases made of the spec behind a converted config.
export { earlierForms } from "./druid/convert/earlier-forms.ts";

import type { ParamDoc, StepDoc } from "../../protocol/files.ts";
import { entryOf, isInside, type Member, type Node, type Syntax } from "./syntax.ts";

/** What belongs at a place in a config. A `call` is a step or a condition: a list of a name and its parameters. */
type Role =
  | { is: "calls" | "call" | "name"; isCondition: boolean }
  | { is: "params"; params: ParamDoc[] }
  | { is: "key"; params: ParamDoc[]; takesColumns: boolean }
  | { is: "value"; param: ParamDoc }
  | { is: "pathPart" | "unknown" };

export interface Place {
  role: Role;
  /** The lists and objects around it, from the list of steps inwards. */
  parents: Node[];
  /** The member of the last parent that it is in. Unset between members. */
  member?: Member;
  /** The innermost known step or condition around it. */
  doc?: StepDoc;
}

const STEPS: Role = { is: "calls", isCondition: false };
const UNKNOWN: Role = { is: "unknown" };

/** A config's own list of steps, or those of an Interana pipeline file. */
export function stepLists({ root }: Syntax): Node[] {
  if (root?.kind === "list") return [root];
  const ingest = entryOf(root, "ingest");
  const pipelines = ingest?.kind === "list" ? ingest.members.map(({ value }) => value) : [ingest];
  return pipelines.flatMap((it) => entryOf(it, "data_transformations") ?? []).filter(({ kind }) => kind === "list");
}

export function nameOf(call: Node | undefined): string | undefined {
  return call?.kind === "list" ? call.members[0]?.value?.text : undefined;
}

export function placeAt(syntax: Syntax, at: number, reference: StepDoc[]): Place {
  const place: Place = { role: STEPS, parents: [] };
  let node = stepLists(syntax).find((list) => isInside(list, at));
  if (!node) return { role: UNKNOWN, parents: [] };
  while (node && isInside(node, at)) {
    const members: Member[] = node.members;
    const member = members.find((it) => it.start <= at && at <= reachOf(it));
    const { role } = place;
    if (role.is === "call") place.doc = docOf(node, role.isCondition, reference) ?? place.doc;
    place.parents.push(node);
    place.member = member;
    const isKey = node.kind === "object" && (member?.colon === undefined || at <= member.colon);
    const index = member ? members.indexOf(member) : members.filter(({ end }) => end <= at).length;
    place.role = isKey ? roleOfKey(role) : roleOfValue(role, node, index, reference);
    node = member?.value;
  }
  return place;
}

/** The name of each step and condition. */
export function callNames(syntax: Syntax, reference: StepDoc[]): Node[] {
  const within = (node: Node, role: Role): Node[] => {
    if (role.is === "name") return [node];
    if (role.is === "unknown") return [];
    return node.members.flatMap(({ value }, index) =>
      value ? within(value, roleOfValue(role, node, index, reference)) : [],
    );
  };
  return stepLists(syntax).flatMap((list) => within(list, STEPS));
}

/** An entry whose value is still to be typed reaches up to its comma, or else to the end of its object. */
function reachOf({ colon, value, end, comma }: Member): number {
  if (colon !== undefined && !value) return comma ?? Number.POSITIVE_INFINITY;
  return Math.max(end, value?.end ?? 0);
}

function docOf(call: Node, isCondition: boolean, reference: StepDoc[]): StepDoc | undefined {
  return reference.find((doc) => doc.name === nameOf(call) && doc.isCondition === isCondition);
}

function roleOfKey(role: Role): Role {
  if (role.is === "params") return { is: "key", params: role.params, takesColumns: false };
  if (role.is !== "value") return UNKNOWN;
  const { hasColumnKeys = false, fields = [] } = role.param;
  return { is: "key", params: hasColumnKeys ? [] : fields, takesColumns: hasColumnKeys };
}

function roleOfValue(role: Role, parent: Node, index: number, reference: StepDoc[]): Role {
  if (parent.kind === "object") return roleOfEntry(role, parent.members[index].key?.text);
  if (role.is === "calls") return { ...role, is: "call" };
  if (role.is === "call" && index === 0) return { ...role, is: "name" };
  if (role.is === "call" && index === 1)
    return { is: "params", params: docOf(parent, role.isCondition, reference)?.params ?? [] };
  if (role.is !== "value") return UNKNOWN;
  const { holds } = role.param;
  if (holds === "column") return { is: "pathPart" };
  return { is: "value", param: { ...role.param, holds: holds && "column", hasColumnKeys: false } };
}

function roleOfEntry(role: Role, key: string | undefined): Role {
  if (role.is === "value" && role.param.hasColumnKeys) return role;
  const params = role.is === "params" ? role.params : role.is === "value" ? role.param.fields : undefined;
  const param = params?.find(({ name }) => name === key);
  if (param?.holds === "steps") return STEPS;
  if (param?.holds === "conditions") return { is: "calls", isCondition: true };
  if (param?.holds === "condition") return { is: "call", isCondition: true };
  return param ? { is: "value", param } : UNKNOWN;
}

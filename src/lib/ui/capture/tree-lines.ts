/** A field tree as the lines that are shown, and the way from a byte to its field. */
import type { TreeNode } from '../../../worker/api.js';
import type { Joint } from './joined-filter.js';

/** What a tree offers where its frame is part of a capture. */
export interface TreeActions {
  onfilter?: (term: string, joint: Joint) => void;
  onlink?: (index: number) => void;
}

export interface TreeLine {
  node: TreeNode;
  parent?: TreeNode;
  depth: number;
  /** Absent for a leaf. */
  unfolded?: boolean;
}

/** What surrounds a frame, and the bits of packed words, start folded. */
const UNFOLDED_AT_FIRST: readonly string[] = [
  'wpan.related',
  'wpan.aux_sec.hdr',
  'commune',
  'commune.message',
  'st',
  'st.auth',
  'link',
];

/** Of a MAC frame's layers, only the highest starts unfolded, so that all of them are in sight. */
function startsUnfolded(node: TreeNode, siblings: readonly TreeNode[], depth: number): boolean {
  if (UNFOLDED_AT_FIRST.includes(node.name)) return true;
  const isLayer = ({ name, children }: TreeNode): boolean =>
    children.length > 0 && name !== 'frame' && name !== 'wpan.related';
  return depth === 0 && node === siblings.findLast(isLayer);
}

export function linesOf(
  nodes: readonly TreeNode[],
  choices: ReadonlyMap<string, boolean>,
  parent?: TreeNode,
  depth = 0,
): TreeLine[] {
  return nodes.flatMap((node) => {
    const unfolded =
      node.children.length > 0 ? (choices.get(node.name) ?? startsUnfolded(node, nodes, depth)) : undefined;
    return [
      { node, parent, depth, unfolded },
      ...(unfolded ? linesOf(node.children, choices, node, depth + 1) : []),
    ];
  });
}

/** From a root down to the narrowest field that holds this byte. A packed word stands for its bits. */
export function pathToByte(nodes: readonly TreeNode[], source: number, offset: number): TreeNode[] {
  const node = nodes.find((each) => each.source === source && each.start <= offset && offset < each.end);
  if (!node) return [];
  const packed = node.children.every(({ start, end }) => start === node.start && end === node.end);
  return packed ? [node] : [node, ...pathToByte(node.children, source, offset)];
}

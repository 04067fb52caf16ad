import { UsageError } from '../errors.ts';
import { Fault } from './fault.ts';
import { parse, type Tree } from './parse.ts';
import { checkValue, exactNumber, toArray, toBoolean, toInteger, toNumber, type Lookup, type Value } from './value.ts';

const MAX_CACHED = 1000;
const trees = new Map<string, Tree>();

/** The value of an expression; docs/expressions.md has the language. A mistake is a `UsageError`. */
export function evaluate(source: string, lookup: Lookup): Value {
  if (typeof source !== 'string') throw new UsageError(`An expression is text, such as '$count + 1'.`);
  try {
    return valueOf(treeOf(source), lookup);
  } catch (error) {
    throw error instanceof Fault ? error.toUsageError(source) : error;
  }
}

function treeOf(source: string): Tree {
  const cached = trees.get(source);
  if (cached) return cached;
  const tree = parse(source);
  if (trees.size >= MAX_CACHED) trees.clear();
  trees.set(source, tree);
  return tree;
}

function valueOf(tree: Tree, lookup: Lookup): Value {
  try {
    return compute(tree, lookup);
  } catch (error) {
    if (error instanceof Fault) error.offset ??= tree.offset;
    throw error;
  }
}

function compute(tree: Tree, lookup: Lookup): Value {
  switch (tree.kind) {
    case 'literal':
      return tree.value;
    case 'variable':
      return variable(tree.name, lookup);
    case 'array':
      return checkValue(tree.items.map((item) => valueOf(item, lookup)));
    case 'index':
      return itemAt(toArray(valueOf(tree.array, lookup)), toInteger(valueOf(tree.index, lookup)));
    case 'call':
      return checkValue(tree.builtIn.apply(...tree.items.map((item) => valueOf(item, lookup))));
    case 'not':
      return !toBoolean(valueOf(tree.operand, lookup));
    case 'negate':
      return exactNumber(-toNumber(valueOf(tree.operand, lookup)));
    case 'and':
      return toBoolean(valueOf(tree.left, lookup)) && toBoolean(valueOf(tree.right, lookup));
    case 'or':
      return toBoolean(valueOf(tree.left, lookup)) || toBoolean(valueOf(tree.right, lookup));
    case 'operation':
      return tree.operation(valueOf(tree.left, lookup), valueOf(tree.right, lookup));
    case 'choice':
      return valueOf(toBoolean(valueOf(tree.condition, lookup)) ? tree.ifTrue : tree.ifFalse, lookup);
  }
}

function variable(name: string, lookup: Lookup): Value {
  const value = lookup(name);
  if (value === undefined) throw new Fault(`the variable $${name} is not set.`);
  return checkValue(value);
}

function itemAt(array: readonly Value[], index: number): Value {
  const item = array.at(index);
  if (item === undefined) throw new Fault(`index ${index} is outside an array of ${array.length}. The first is 0.`);
  return item;
}

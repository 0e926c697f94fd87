// Random logic files, the same for each seed.

/** A source of whole numbers below a bound. */
export function random(seed) {
  return (bound) => {
    seed = (seed * 48271) % 2147483647;
    return seed % bound;
  };
}

/** A form with exactly `marks` marks, as nested lists of names. No mark is another's only item. */
export function form(marks, names, below) {
  const items = [names[below(names.length)]];
  while (marks > 0) {
    const inside = below(Math.min(marks, Math.ceil(marks / 3) + 2));
    items.splice(below(items.length + 1), 0, form(inside, names, below));
    marks -= inside + 1;
  }
  return items;
}

/** One entry of a logic file, with `count` cases that it passes. */
export function spec(name, space, count, below) {
  const variables = [...new Set(space.flat(Infinity))];
  const cases = Array.from({ length: count }, () => {
    const values = new Map(variables.map((variable) => [variable, below(4) === 0]));
    const given = [...values].map(([variable, value]) => `${JSON.stringify(variable)} = ${value}`);
    return `{ given = { ${given.join(", ")} }, expect = ${evaluate(space, values)} }`;
  });
  const text = JSON.stringify(written(space));
  return `[[spec]]\nname = "${name}"\nform = ${text}\ncases = [\n${cases.join(",\n")}\n]\n`;
}

/** A logic file of many sizes of form, with short, long and wide operands. */
export function assorted(seed) {
  const below = random(seed);
  const long = "order.lines.iter().all(|line| line.quantity <= line.product.stock_in_warehouse)";
  const names = ["a", "b", "c", "d", "e", "age >= 18", "W".repeat(60), long, "年齢が十八歳以上"];
  const sizes = [0, 1, 2, 3, 5, 8, 13, 21, 60];
  return sizes.map((size) => spec(`s${size}`, form(size, names, below), below(9), below)).join("");
}

function written(space) {
  return space.map((item) => (Array.isArray(item) ? `(${written(item)})` : `"${item}"`)).join(" ");
}

function evaluate(space, values) {
  return space.some((item) => (Array.isArray(item) ? !evaluate(item, values) : values.get(item)));
}

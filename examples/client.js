// A client for `exact-probe conform`: the optimum and greedy, straight from their definitions.
//
//   exact-probe conform --only optimal,greedy --kind uniform,partition,laminar,matching,knapsack,packing \
//       --skip deadlines -- node client.js
"use strict";

// A rational is a pair of BigInts in lowest terms.
const gcd = (a, b) => (b ? gcd(b, a % b) : a);
const ratio = (top, bottom = 1n) => [top / gcd(top, bottom), bottom / gcd(top, bottom)];
const read = (number) => ratio(...String(number).split("/").map(BigInt));
const add = ([a, b], [c, d]) => ratio(a * d + c * b, b * d);
const times = ([a, b], [c, d]) => ratio(a * c, b * d);
const complement = ([a, b]) => [b - a, b];
const compare = ([a, b], [c, d]) => Number(a * d - c * b);
const ZERO = read(0);

const instance = JSON.parse(require("fs").readFileSync(0, "utf8"));
const elements = instance.elements.map((e) => ({ id: e.id, p: read(e.p), w: read(e.w ?? 1) }));
if (instance.elements.some((e) => e.deadline)) throw new Error("deadlines are not supported");

// An id may be "constructor", so look only at an object's own keys.
const own = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);

function independent(c, ids) {
  const few = (among, most) => ids.filter((id) => among.includes(id)).length <= most;
  const fits = ({ sizes, capacity }) =>
    compare(ids.map((id) => read(own(sizes, id) ?? 0)).reduce(add, ZERO), read(capacity)) <= 0;
  switch (c.kind) {
    case "uniform":
      return few(c.elements ?? ids, c.rank);
    case "partition":
    case "laminar":
      return c.sets.every((set) => few(set.elements, set.capacity));
    case "matching": {
      const ends = ids.flatMap((id) => own(c.edges, id) ?? []);
      const room = (v) => own(c.capacities ?? {}, v) ?? c.capacity ?? 1;
      return ends.every((v) => ends.filter((u) => u === v).length <= room(v));
    }
    case "knapsack":
      return fits(c);
    case "packing":
      return c.rows.every(fits);
    default:
      throw new Error(`the kind ${c.kind} is not supported`);
  }
}

const allowed = (e, probed, chosen) =>
  !probed.includes(e.id) &&
  (instance.outer ?? []).every((c) => independent(c, [...probed, e.id])) &&
  (instance.inner ?? []).every((c) => independent(c, [...chosen, e.id]));

// The value of probing e now, and going on with the policy `rest`.
function probe(e, probed, chosen, rest) {
  const active = add(e.w, rest([...probed, e.id], [...chosen, e.id]));
  return add(times(e.p, active), times(complement(e.p), rest([...probed, e.id], chosen)));
}

function optimal(probed, chosen) {
  const values = elements.filter((e) => allowed(e, probed, chosen)).map((e) => probe(e, probed, chosen, optimal));
  return values.reduce((best, value) => (compare(value, best) > 0 ? value : best), ZERO);
}

// The sort is stable, so ties keep the order of the input.
const byFallingP = [...elements].sort((e, f) => compare(f.p, e.p));

function greedy(probed, chosen) {
  const e = byFallingP.find((e) => allowed(e, probed, chosen));
  return e ? probe(e, probed, chosen, greedy) : ZERO;
}

const answer = (policy) => ({ value: policy([], []).join("/") });
console.log(JSON.stringify({ optimal: answer(optimal), greedy: answer(greedy) }));

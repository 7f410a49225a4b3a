import { readPoint, spatialReader } from "../spatial.ts";
import type { Spec } from "../spec.ts";
import type { FilterBuilders } from "./matcher.ts";

/** A point with too few coordinates is in no bound. Edges count as inside. */
type Bound = (point: readonly number[]) => boolean;

const EARTH_RADIUS_METERS = 6_371_008.8;
const METERS_IN = { euclidean: 0, meters: 1, kilometers: 1000, miles: 1609.344 };

function coordinates(list: Spec, count?: number): number[] {
  const numbers = list.items().map((item) => Math.fround(item.number()));
  if (numbers.length === 0 || numbers.length !== (count ?? numbers.length))
    list.fail(`expected ${count ?? "some"} coordinates but found ${numbers.length}`);
  return numbers;
}

/** Along the Earth's surface, between two points given as latitude and longitude. */
function metersBetween(from: readonly number[], to: readonly number[]): number {
  const [lat1, lon1, lat2, lon2] = [from[0], from[1], to[0], to[1]].map((degrees) => (degrees * Math.PI) / 180);
  const haversine =
    Math.sin((lat2 - lat1) / 2) ** 2 + Math.cos(lat1) * Math.cos(lat2) * Math.sin((lon2 - lon1) / 2) ** 2;
  return 2 * EARTH_RADIUS_METERS * Math.asin(Math.min(1, Math.sqrt(haversine)));
}

function inPolygon(xs: number[], ys: number[], [x, y]: readonly number[]): boolean {
  let inside = false;
  for (let at = 0, before = xs.length - 1; at < xs.length; before = at++) {
    const [x1, y1, x2, y2] = [xs[before], ys[before], xs[at], ys[at]];
    const side = (x2 - x1) * (y - y1) - (y2 - y1) * (x - x1);
    if (side === 0 && (x - x1) * (x - x2) <= 0 && (y - y1) * (y - y2) <= 0) return true;
    // Each edge that a ray to the right crosses flips the answer.
    if (y1 > y !== y2 > y && side > 0 === y2 > y1) inside = !inside;
  }
  return inside;
}

const BOUNDS: Record<string, (bound: Spec) => Bound> = {
  rectangular(bound) {
    const least = coordinates(bound.at("minCoords"));
    const most = coordinates(bound.at("maxCoords"), least.length);
    return (point) => least.every((low, axis) => point[axis] >= low && point[axis] <= most[axis]);
  },
  radius(bound) {
    const unit = bound.at("radiusUnit").optional?.choice(METERS_IN, "radius unit");
    const center = coordinates(bound.at("coords"), unit ? 2 : undefined);
    const radius = Math.fround(bound.at("radius").number());
    if (unit) return (point) => metersBetween(center, point) <= radius * unit;
    return (point) =>
      center.reduce((sum, middle, axis) => sum + Math.fround(point[axis] - middle) ** 2, 0) <= radius ** 2;
  },
  polygon(bound) {
    const xs = coordinates(bound.at("abscissa"));
    const ys = coordinates(bound.at("ordinate"), xs.length);
    if (xs.length < 3) bound.fail("a polygon needs at least three corners");
    return (point) => inPolygon(xs, ys, point);
  },
};

export const SPATIAL_FILTERS: FilterBuilders = {
  spatial(filter, context) {
    const bound = filter.at("bound");
    if (bound.at("limit").optional?.number())
      bound.at("limit").fail("a limit on the number of points is not supported");
    const holds = bound.at("type").choice(BOUNDS, "bound")(bound);
    const dimName = filter.at("dimension").text();
    const dimension = context.spatialDimensions?.find((candidate) => candidate.dimName === dimName);
    const read = spatialReader(dimension ?? { dimName }, context.reads);
    return (scope) => {
      const texts = read(scope);
      return texts.length === 0 ? null : texts.map(readPoint).some((point) => point && holds(point));
    };
  },
};

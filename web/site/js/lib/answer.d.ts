// Finds the type of the server's answer from a request's method and path.

import type { Answers } from "./protocol.js";

/** `unknown` for a route that the description does not have. */
export type Answer<
  Method extends string,
  Path extends string,
> = Path extends `${infer Bare}?${string}`
  ? Answer<Method, Bare>
  : `${Method} ${Path}` extends infer Route extends keyof Answers
    ? Answers[Route]
    : OrUnknown<Answers[RouteOf<`${Method} ${Path}`>]>;

type RouteOf<Request> = {
  [Route in keyof Answers]: Fits<Request, Route> extends true ? Route : never;
}[keyof Answers];

/** Compares segment by segment. `{name}` stands for any one segment. */
type Fits<Request, Route> = Route extends `${infer Head}/${infer Rest}`
  ? Request extends `${Segment<Head>}/${infer Remainder}`
    ? Fits<Remainder, Rest>
    : false
  : Request extends `${string}/${string}`
    ? false
    : Request extends Segment<Route>
      ? true
      : false;

type Segment<Pattern> = Pattern extends `{${string}}` ? string : Pattern & string;
type OrUnknown<T> = [T] extends [never] ? unknown : T;

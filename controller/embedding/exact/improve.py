"""Local search: take a few links out around a bottleneck, and put them back in another way."""

from collections import Counter
from math import inf
from random import Random

from controller.embedding.exact.demand import Choice, Demand, load_of, price_of
from controller.embedding.exact.links import QUICK, Links
from controller.embedding.exact.packing import Draft, anywhere
from controller.embedding.exact.pool import Pool

_CHOICES_TRIED = 60
_SQUEEZE_STEPS = 25
_SEARCH_SHARE = 0.25
"""How often a link is searched afresh; otherwise only known choices are tried."""
_SETBACK_SLOTS = 1.5
"""The mean rise in cost that a move may bring, to get out of a local optimum."""


class Improver:
    def __init__(self, links: Links, pool: Pool, floors: dict[Demand, float], draw: Random) -> None:
        self._links, self._pool, self._floors, self._draw = links, pool, floors, draw
        self._task = links.task
        self._times_missing: Counter[Demand] = Counter()

    def filled(self, draft: Draft) -> Draft:
        """The draft with each missing link added where it fits, those with most to place first."""
        for demand in sorted(draft.missing, key=lambda demand: -self._floors[demand]):
            draft = self._insert(draft, demand, inf, tolled=True, search=True, squeezes=1) or draft
        return draft

    def moved(self, draft: Draft) -> Draft:
        """A neighbour of the draft that is better or not much worse; or else the draft."""
        draw, missing = self._draw, draft.missing
        self._task.clock.left()
        self._times_missing.update(missing)
        target = draw.choice(missing) if missing else self._regretful(draft)
        ranked = self._pool.ranked(target, tolled=draw.random() < 0.5)
        wish = ranked[min(int(draw.expovariate(0.3)), len(ranked) - 1)][1]
        moving = [target, *self.rivals(draft, target, wish, draw.choice((1, 1, 2, 2, 3, 4)))]
        trial = draft.copy()
        for demand in moving:
            trial.remove(demand)
        if draw.random() < 0.2:
            draw.shuffle(moving)
        allowed = inf if missing else draft.price + self._task.scale * _SETBACK_SLOTS * draw.expovariate(1)
        tolled, search = draw.random() < 0.5, draw.random() < (0.6 if missing else _SEARCH_SHARE)
        for index, demand in enumerate(moving):
            limit = allowed - trial.price - sum(self._floors[later] for later in moving[index + 1 :])
            last = index == len(moving) - 1
            grown = self._insert(trial, demand, limit, tolled and not last, search and index > 0, squeezes=1)
            if grown is None and missing and not (search and index):
                grown = self._insert(trial, demand, limit, tolled, search=True, squeezes=0)
            if grown is None and not missing:
                return draft
            trial = grown or trial
        # A link that stays out grows in weight until it displaces others, which may be easier to place.
        weights = [sum(1 + self._times_missing[one] for one in each.missing) for each in (trial, draft)]
        return trial if weights[0] <= weights[1] else draft

    def rivals(self, draft: Draft, demand: Demand, wish: Choice, count: int) -> list[Demand]:
        """A few other links, drawn by how much they stand in the way of this choice."""
        room = draft.room.copy()
        room.release(draft.layout.get(demand, ()))
        sites = set(room.short_sites(wish))
        pressure = {
            fiber: min(3.0, slots / (room.free[fiber].bit_count() + 1)) ** 3
            for fiber, slots in load_of(wish).items()
        }
        scores = []
        for other, placed in draft.layout.items():
            if other is not demand:
                score = sum(pressure.get(fiber, 0) for pick, _ in placed for fiber in pick.offer.path.fibers)
                score += 10 * len(sites & {other.a, other.b})
                scores.append((self._draw.expovariate(score + 1e-4), other))
        return [other for _, other in sorted(scores, key=lambda one: one[0])[:count]]

    def _regretful(self, draft: Draft) -> Demand:
        """A link, drawn by how much more it pays than it would alone."""
        demands = self._task.demands
        regrets = [price_of(draft.choice(demand)) - self._floors[demand] for demand in demands]
        base = sum(regrets) / len(demands) / 3 + 1
        return self._draw.choices(demands, [regret + base for regret in regrets])[0]

    def _insert(
        self, draft: Draft, demand: Demand, limit: float, tolled: bool, search: bool, squeezes: int
    ) -> Draft | None:
        """Adds the link at a price below the limit, to this draft or to one with some slots moved."""
        room, ranked = draft.room, self._pool.ranked(demand, tolled)
        best: Choice | None = None
        to_beat = inf if tolled else limit
        for price, choice in ranked[:_CHOICES_TRIED]:
            if price_of(choice) >= limit:
                continue
            if (placed := room.first_fit(choice)) is not None:
                room.release(placed)
                best, to_beat = choice, price
                break
            if squeezes and not room.short_sites(choice) and not room.short_fibers(choice):
                squeezes -= 1
                roomier, stuck = draft.squeezed({demand: anywhere(choice)}, _SQUEEZE_STEPS, self._draw)
                if not stuck:
                    return roomier
        if search and to_beat > self._floors[demand]:
            tolls = self._pool.tolls if tolled else None
            if found := self._links.search(demand, room, QUICK, tolls, to_beat, place=True).choices:
                self._pool.add(demand, found)
                best = found[0] if price_of(found[0]) < limit else best
        if best is None or (placed := room.copy().first_fit(best)) is None:
            return None
        draft.add(demand, placed)
        return draft

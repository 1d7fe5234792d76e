"""The best plan of a tiny store of articles, by branch and bound. It shares no code with the product but its data.

Lengths are whole numbers, and a product may start at any half. That loses no feasible order, since every constraint
compares two edges with a multiple of a half. Between two halves, a product across two segments may earn a little more.
"""

import math

from tests.support.definitions import Constraints, Place

HALVES = 2


def best_profit(store, settings):
    """None if no plan is feasible."""
    return best_layout(store, settings)[0]


def best_layout(store, settings):
    """The best profit and a layout that earns it, or None twice."""
    search = _Enumeration(store, settings)
    search.choose({}, search.ceilings)
    return (None, None) if search.layout is None else (search.best, search.layout)


def todays_rows(store):
    """By shelf: each product's facings, from left to right."""
    rows = {shelf.name: {} for shelf in store.shelves}
    for placed in store.today.placements if store.today else ():
        row = rows[placed.shelf]
        row[placed.product] = row.get(placed.product, 0) + placed.space
    widths = {article.name: article.width for article in store.articles}
    return {shelf: {name: round(space / widths[name]) for name, space in row.items()} for shelf, row in rows.items()}


class _Enumeration:
    """It chooses each product's shelf and facings in turn, and goes on while some positions could beat the best."""

    def __init__(self, store, settings):
        self.store, self.constraints = store, Constraints(store, settings)
        self.profits, self.best, self.layout = self.constraints.profits, -math.inf, None
        self.options = {name: self.options_of(name) for name in store.articles_by_name}
        self.ceilings = {name: options[0][0][0] if options else 0 for name, options in self.options.items()}
        self.names = sorted(self.options, key=lambda name: (self.constraints.may_leave(name), -self.ceilings[name]))

    def options_of(self, name):
        """For each shelf and count of facings, the profit and place at each start. The best come first."""
        options = [[(0, Place(None, 0, 0))]] if self.constraints.may_leave(name) else []
        for shelf in self.store.shelves:
            for facings in self.constraints.facings(name, shelf.name):
                room = int(HALVES * (shelf.capacity - facings * self.store.width_of(name)))
                places = [Place(shelf.name, facings, half / HALVES) for half in range(room + 1)]
                options.append(sorted(((self.profits.alone(name, p), p) for p in places), key=lambda spot: -spot[0]))
        return sorted(options, key=lambda spots: -spots[0][0])

    def could_win(self, alone):
        return self.profits.together(alone) > self.best + 1e-11

    def choose(self, chosen, alone):
        """`alone` has the most that each product could earn, given the options chosen so far."""
        places = {name: spots[0][1] for name, spots in chosen.items()}
        shelves = {name: place.shelf for name, place in places.items()}
        changed = {name for name, place in places.items() if self.constraints.is_changed(name, *place[:2])}
        room = {shelf.name: shelf.capacity for shelf in self.store.shelves} | {None: 0}
        for name, place in places.items():
            room[place.shelf] -= place.facings * self.store.width_of(name)
        if min(room.values()) < 0 or len(changed) > self.constraints.limit:
            return
        if not self.constraints.allows_shelves(shelves):
            return
        alone = alone | {name: self.ceiling(name, shelves, room) for name in self.names[len(chosen) :]}
        if not self.could_win(alone):
            return
        waiting = sorted(((n, spots) for n, spots in chosen.items() if shelves[n]), key=lambda pair: len(pair[1]))
        layouts = self.positions(waiting, {}, dict.fromkeys(self.constraints.shelves, ()), alone, changed)
        if len(chosen) == len(self.names):
            for profit, layout in layouts:
                self.best, self.layout = profit, layout
        elif any(layouts):
            name = self.names[len(chosen)]
            for spots in self.options[name]:
                if not self.could_win(narrowed := alone | {name: spots[0][0]}):
                    break
                self.choose(chosen | {name: spots}, narrowed)

    def ceiling(self, name, shelves, room):
        """The most that a product could earn in the room that is left, under its rules with those already chosen."""
        for (profit, (shelf, facings, _)), *_ in self.options[name]:
            if facings * self.store.width_of(name) <= room[shelf] and self.constraints.keep_rules(
                shelves | {name: shelf}
            ):
                return profit
        return -math.inf

    def positions(self, waiting, layout, rows, alone, changed):
        """Each way to add the waiting products to the layout that could beat the best, with its profit."""
        if not waiting:
            yield self.profits.together(alone), layout
            return
        (name, spots), constraints = waiting[0], self.constraints
        for profit, place in spots:
            longer = layout | {name: place}
            row = sorted((*rows[place.shelf], name), key=lambda other: longer[other].start)
            if not constraints.fits(longer, place.shelf, row) or not constraints.is_in_order(place.shelf, tuple(row)):
                continue
            if not self.could_win(narrowed := alone | {name: profit}):
                break
            new_rows = rows | {place.shelf: row}
            if constraints.untidy and len(changed) + constraints.lifted_in(new_rows, changed) > constraints.limit:
                continue
            if constraints.are_side_by_side(longer) and constraints.keep_order(longer):
                yield from self.positions(waiting[1:], longer, new_rows, narrowed, changed)
